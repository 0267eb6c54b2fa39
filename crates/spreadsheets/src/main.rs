//! The worker's module. `site/spreadsheets.js` loads it, and hands it the page's messages.

#[cfg(target_arch = "wasm32")]
mod exports {
    use js_sys::Uint8Array;
    use meterscope_spreadsheets::Session;
    use std::cell::RefCell;
    use wasm_bindgen::prelude::*;

    thread_local! {
        static SESSION: RefCell<Session> = RefCell::default();
    }

    /// Takes the parts of a request, and gives those of its answer.
    #[wasm_bindgen]
    pub fn answer(request: Vec<Uint8Array>) -> Vec<Uint8Array> {
        let request = request.iter().map(Uint8Array::to_vec).collect();
        let answer = SESSION.with_borrow_mut(|session| session.answer_parts(request));
        answer.iter().map(|part| Uint8Array::from(part.as_slice())).collect()
    }
}

fn main() {}
