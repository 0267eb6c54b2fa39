//! Tells the console at once when a key or a profile changes.

use leptos::prelude::*;

#[derive(Clone, Copy)]
pub struct Listeners(StoredValue<Vec<Box<dyn Fn()>>, LocalStorage>);

impl Listeners {
    pub fn new() -> Self {
        Self(StoredValue::new_local(Vec::new()))
    }

    pub fn add(self, listener: impl Fn() + 'static) {
        self.0.write_value().push(Box::new(listener));
    }

    pub fn tell(self) {
        self.0.read_value().iter().for_each(|listener| listener());
    }
}
