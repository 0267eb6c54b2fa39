//! Brings the DOM in line with markup.

use super::{Html, Listener, Markup};
use js_sys::Reflect;
use leptos::{
    prelude::{Mountable, Render, RenderEffect},
    tachys::renderer::dom::Dom,
};
use std::{cell::RefCell, mem::take, rc::Rc};
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, Node};

const SVG: &str = "http://www.w3.org/2000/svg";

pub enum Drawn {
    Fixed(Box<Patched>),
    Live(RenderEffect<Drawn>),
}

/// A node, and what it was last given.
pub struct Patched {
    node: Node,
    tag: &'static str,
    class: &'static str,
    text: String,
    attributes: Vec<(&'static str, String)>,
    listeners: Rc<RefCell<Vec<Listener>>>,
    children: Vec<Drawn>,
}

impl Drawn {
    fn node(&self) -> Option<Node> {
        match self {
            Self::Fixed(patched) => Some(patched.node.clone()),
            Self::Live(effect) => effect.with_value_mut(|drawn| drawn.node())?,
        }
    }

    /// Ends its redrawing, and leaves its node in the page.
    fn into_fixed(self) -> Option<Box<Patched>> {
        match self {
            Self::Fixed(patched) => Some(patched),
            Self::Live(effect) => effect.take_value()?.into_fixed(),
        }
    }
}

/// Draws `html` in the place of `old`, or detached if there is none.
fn draw(Html(mut markup): Html, old: Option<Drawn>) -> Drawn {
    let old = old.and_then(Drawn::into_fixed);
    if let Some(live) = markup.live.take() {
        let redraw = move |old| draw(live(), old);
        return Drawn::Live(RenderEffect::new_with_value(redraw, old.map(Drawn::Fixed)));
    }
    let (mut patched, replaced) = match old {
        Some(old) if old.can_become(&markup) => (old, None),
        other => (Patched::create(&markup), other),
    };
    patched.patch(&mut markup);
    if let Some(old) = replaced {
        old.node.parent_node().map(|parent| parent.replace_child(&patched.node, &old.node));
    }
    Drawn::Fixed(patched)
}

impl Patched {
    fn create(markup: &Markup) -> Box<Self> {
        let node = if markup.tag.is_empty() {
            Dom::create_text_node("").into()
        } else {
            let element =
                Dom::create_element(markup.tag, matches!(markup.tag, "svg" | "path").then_some(SVG));
            if !markup.class.is_empty() {
                Dom::set_attribute(&element, "class", markup.class);
            }
            element.into()
        };
        let patched = Self {
            node,
            tag: markup.tag,
            class: markup.class,
            text: String::new(),
            attributes: Vec::new(),
            listeners: Rc::default(),
            children: Vec::new(),
        };
        markup.listeners.iter().enumerate().for_each(|(index, (event, _))| patched.listen(event, index));
        Box::new(patched)
    }

    /// The browser calls whichever handler was given last, and none once the node is gone.
    fn listen(&self, event: &str, index: usize) {
        let listeners = Rc::downgrade(&self.listeners);
        let relay = Closure::<dyn Fn(Event)>::new(move |event| {
            if let Some((_, handle)) = listeners.upgrade().and_then(|all| all.borrow().get(index).cloned()) {
                handle(event);
            }
        });
        self.node.add_event_listener_with_callback(event, relay.into_js_value().unchecked_ref()).ok();
    }

    fn can_become(&self, markup: &Markup) -> bool {
        let event = |(event, _): &Listener| *event;
        (self.tag, self.class) == (markup.tag, markup.class)
            && self.listeners.borrow().iter().map(event).eq(markup.listeners.iter().map(event))
    }

    fn patch(&mut self, markup: &mut Markup) {
        self.patch_attributes(take(&mut markup.attributes));
        self.listeners.replace(take(&mut markup.listeners));
        self.patch_content(take(&mut markup.text), take(&mut markup.children));
        // Last, because a select can take only a value that is among its options.
        for (name, value) in &markup.properties {
            let name = JsValue::from_str(name);
            if Reflect::get(&self.node, &name).as_ref() != Ok(value) {
                Reflect::set(&self.node, &name, value).ok();
            }
        }
    }

    fn patch_attributes(&mut self, attributes: Vec<(&'static str, String)>) {
        let element: &Element = self.node.unchecked_ref();
        for (name, _) in &self.attributes {
            if attributes.iter().all(|(kept, _)| kept != name) {
                element.remove_attribute(name).ok();
            }
        }
        for (name, value) in attributes.iter().filter(|attribute| !self.attributes.contains(attribute)) {
            element.set_attribute(name, value).ok();
        }
        self.attributes = attributes;
    }

    fn patch_content(&mut self, text: String, children: Vec<Html>) {
        while self.children.len() > children.len() {
            self.children.pop().as_mut().map(Drawn::unmount);
        }
        if text != self.text {
            self.node.set_text_content(Some(&text));
            self.text = text;
        }
        let mut old = take(&mut self.children).into_iter();
        for child in children {
            let old = old.next();
            let is_new = old.is_none();
            let mut drawn = draw(child, old);
            if is_new {
                drawn.mount(self.node.unchecked_ref(), None);
            }
            self.children.push(drawn);
        }
    }
}

impl Render for Html {
    type State = Drawn;

    fn build(self) -> Drawn {
        draw(self, None)
    }

    fn rebuild(self, state: &mut Drawn) {
        let old = std::mem::replace(state, super::nothing().build());
        *state = draw(self, Some(old));
    }
}

impl Mountable for Drawn {
    fn unmount(&mut self) {
        self.node().and_then(|node| Some(node.parent_node()?.remove_child(&node)));
    }

    fn mount(&mut self, parent: &Element, marker: Option<&Node>) {
        self.node().map(|node| parent.insert_before(&node, marker));
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        let node = self.node();
        let parent = node.as_ref().and_then(Node::parent_element);
        parent.inspect(|parent| child.mount(parent, node.as_ref())).is_some()
    }

    fn elements(&self) -> Vec<Element> {
        self.node().and_then(|node| node.dyn_into().ok()).into_iter().collect()
    }
}
