//! Leptos's effects and memos with their closures boxed, so that its generic machinery is compiled once.

use leptos::prelude::*;

pub fn effect(run: impl FnMut() + 'static) {
    fn erased(run: Box<dyn FnMut()>) {
        Effect::new(run);
    }
    erased(Box::new(run));
}

pub fn memo<T: PartialEq + Send + Sync + 'static>(
    compute: impl Fn() -> T + Send + Sync + 'static,
) -> Memo<T> {
    fn erased<T: PartialEq + Send + Sync + 'static>(compute: Box<dyn Fn() -> T + Send + Sync>) -> Memo<T> {
        Memo::new(move |_| compute())
    }
    erased(Box::new(compute))
}

/// State that lasts as long as the page. Closures then capture one pointer, not a copy of every signal.
pub fn lasting<T>(state: T) -> &'static T {
    Box::leak(Box::new(state))
}

/// Declares a `Copy` handle to [`lasting`] state, through which the state's fields are reached.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($state:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(&'static $state);

        impl std::ops::Deref for $name {
            type Target = $state;

            fn deref(&self) -> &$state {
                self.0
            }
        }
    };
}
pub(crate) use handle;
