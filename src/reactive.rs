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
