//! `decode` and `build` on JavaScript values, for `window.meterscope` and for the npm package.
//!
//! Bad input gives a message that names the cause, for the caller to throw. `package/index.d.ts` has the types.

mod build;
mod decode;
mod heap;
mod request;
mod shared_fields;
mod values;

pub use build::build;
pub use decode::decode;
pub use request::Request;
