//! A value that a control shows and changes, wherever it is kept.

use leptos::prelude::*;

pub struct Bound<T: Send + Sync + 'static> {
    value: Signal<T>,
    set: Callback<T>,
}

impl<T: Send + Sync> Copy for Bound<T> {}

impl<T: Send + Sync> Clone for Bound<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Clone + Send + Sync> Bound<T> {
    pub fn new(get: impl Fn() -> T + Send + Sync + 'static, set: impl Fn(T) + Send + Sync + 'static) -> Self {
        Self { value: Signal::derive(get), set: Callback::new(set) }
    }

    /// A signal, or a field of a store.
    pub fn to(place: impl Get<Value = T> + Set<Value = T> + Copy + Send + Sync + 'static) -> Self {
        Self::new(move || place.get(), move |value| place.set(value))
    }

    pub fn get(self) -> T {
        self.value.get()
    }

    pub fn set(self, value: T) {
        self.set.run(value);
    }

    /// One field of the value.
    pub fn part<P: Clone + Send + Sync>(self, of: fn(&mut T) -> &mut P) -> Bound<P> {
        let set = move |part| {
            let mut whole = self.value.get_untracked();
            *of(&mut whole) = part;
            self.set(whole);
        };
        Bound::new(move || of(&mut self.get()).clone(), set)
    }
}

impl<T: Clone + Send + Sync> From<RwSignal<T>> for Bound<T> {
    fn from(signal: RwSignal<T>) -> Self {
        Self::to(signal)
    }
}
