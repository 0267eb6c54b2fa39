//! Makes one object of equal fields. Most fields of a log repeat, and they are most of its result.

use crate::heap::Heap;
use js_sys::{Array, Object, Reflect};
use meterscope_codec::{Field, export::FrameReport};
use std::collections::HashMap;
use wasm_bindgen::{JsCast, JsValue};

/// Past this many, all are forgotten. Those that do repeat are soon known again.
const MOST_KNOWN: usize = 200_000;
/// The bytes that V8 takes for a field with the head of its value, for an empty array, and for each item of one.
const FIELD: usize = 120;
const ARRAY: usize = 32;
const ITEM: usize = 8;

#[derive(Default)]
pub struct SharedFields {
    /// Fields without their value and children. Those that differ only in these share their name, span and bits.
    templates: HashMap<Field, usize>,
    /// By template, value and children.
    fields: HashMap<(usize, String, Vec<usize>), usize>,
    /// The numbers above are indices of these.
    objects: Vec<Object>,
}

impl SharedFields {
    pub fn frame(&mut self, mut report: FrameReport, heap: &mut Heap) -> Result<JsValue, String> {
        if self.objects.len() > MOST_KNOWN {
            *self = Self::default();
        }
        let [fields, plain_fields] = report.take_fields();
        let frame = heap.object(&report)?;
        if let Some(fields) = fields {
            let indices = self.indices(fields, heap)?;
            self.attach(&frame, "fields", &indices, heap)?;
        }
        if let Some(fields) = plain_fields {
            let plain = Reflect::get(&frame, &"plain".into()).unwrap_or_default();
            let indices = self.indices(fields, heap)?;
            self.attach(&plain, "fields", &indices, heap)?;
        }
        Ok(frame)
    }

    fn indices(&mut self, fields: Vec<Field>, heap: &mut Heap) -> Result<Vec<usize>, String> {
        fields.into_iter().map(|field| self.index(field, heap)).collect()
    }

    fn index(&mut self, mut field: Field, heap: &mut Heap) -> Result<usize, String> {
        let children = self.indices(std::mem::take(&mut field.children), heap)?;
        let value = std::mem::take(&mut field.value);
        let key = (self.template(field, heap)?, value, children);
        if let Some(&index) = self.fields.get(&key) {
            return Ok(index);
        }
        let (template, value, children) = &key;
        let object = Object::new();
        if let Some(template) = self.objects.get(*template) {
            Object::assign(&object, template);
        }
        Reflect::set(&object, &"value".into(), &value.into()).ok();
        heap.reckon(FIELD + value.len() * if value.is_ascii() { 1 } else { 2 })?;
        if !children.is_empty() {
            heap.reckon(ARRAY)?;
            self.attach(&object, "children", children, heap)?;
        }
        let index = self.keep(object);
        self.fields.insert(key, index);
        Ok(index)
    }

    fn template(&mut self, field: Field, heap: &mut Heap) -> Result<usize, String> {
        if let Some(&index) = self.templates.get(&field) {
            return Ok(index);
        }
        let index = self.keep(heap.object(&field)?.unchecked_into());
        self.templates.insert(field, index);
        Ok(index)
    }

    fn keep(&mut self, object: Object) -> usize {
        self.objects.push(object);
        self.objects.len() - 1
    }

    /// Puts an array of the fields at `indices` in place of an empty one.
    fn attach(&self, parent: &JsValue, name: &str, indices: &[usize], heap: &mut Heap) -> Result<(), String> {
        // An array that grows by `push` keeps room for 16 more.
        let array = Array::new_with_length(indices.len() as u32);
        for (at, object) in (0..).zip(indices.iter().filter_map(|&index| self.objects.get(index))) {
            array.set(at, object.into());
        }
        Reflect::set(parent, &name.into(), &array).ok();
        // The items have a head as large as two of them.
        heap.reckon((2 + indices.len()) * ITEM)
    }
}
