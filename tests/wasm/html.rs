use crate::html::{Html, element, text};
use leptos::prelude::{Mountable, Render, document};
use std::{cell::Cell, rc::Rc};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{Element, Event, HtmlInputElement};

/// Draws `first`, lets `between` touch it, and redraws it as `second`. Gives the element before and after.
fn redrawn(first: Html, between: impl Fn(&Element), second: Html, after: impl Fn(&Element)) -> [Element; 2] {
    let parent = document().create_element("div").unwrap();
    let mut drawn = first.build();
    drawn.mount(&parent, None);
    let old = parent.first_element_child().unwrap();
    between(&old);
    second.rebuild(&mut drawn);
    assert_eq!(parent.child_element_count(), 1);
    let new = parent.first_element_child().unwrap();
    after(&new);
    [old, new]
}

#[wasm_bindgen_test]
fn a_redraw_leaves_nothing_of_the_old_markup() {
    let shapes: [fn() -> Html; 6] = [
        || element("p", "a"),
        || element("p", "a").text("<b>1</b>").attribute("title", "x"),
        || element("p", "a").attribute("title", "y").attribute("lang", "en").children(vec![text("2")]),
        || element("p", "a").children(vec![element("i", "").text("3"), text("4"), element("u", "")]),
        || element("p", "b").text("5"),
        || element("div", "a").children(vec![element("u", "").text("6")]),
    ];
    for (first, second) in shapes.into_iter().flat_map(|first| shapes.map(|second| (first, second))) {
        let [_, patched] = redrawn(first(), |_| {}, second(), |_| {});
        let [_, fresh] = redrawn(element("hr", ""), |_| {}, second(), |_| {});
        assert_eq!(patched.outer_html(), fresh.outer_html());
        assert!(patched.query_selector("b").unwrap().is_none());
    }
}

#[wasm_bindgen_test]
fn a_kept_input_shows_the_new_value_and_calls_only_the_new_handler() {
    let calls = Rc::new(Cell::new(0));
    let input = |weight: u32| {
        let calls = calls.clone();
        element("input", "")
            .property("value", "")
            .on("click", move |_: Event| calls.set(calls.get() + weight))
    };
    let as_input = |element: &Element| element.clone().unchecked_into::<HtmlInputElement>();
    let [old, new] =
        redrawn(input(1), |old| as_input(old).set_value("WRITE"), input(10), |new| as_input(new).click());
    assert_eq!(old, new);
    assert_eq!((as_input(&new).value().as_str(), calls.get()), ("", 10));
}
