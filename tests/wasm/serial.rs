use super::js;
use crate::browser::{serial::Adapter, timer};
use meterscope_bus::{Event, Line, Port, PortError, Signals};
use std::{cell::Cell, rc::Rc, time::Duration};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;

async fn open(setup: &str) -> Result<(Adapter, Rc<Cell<bool>>), String> {
    let _owner = super::page_owner();
    let port = js(&format!("{}; {setup}; return port", include_str!("scripted-port.js"))).unwrap();
    let unplugged = Rc::new(Cell::new(false));
    let flag = unplugged.clone();
    let adapter =
        Adapter::open(port.unchecked_into(), Line::at(2400), Signals::default(), move || flag.set(true))
            .await?;
    timer::breathe().await;
    Ok((adapter, unplugged))
}

async fn next(adapter: &mut Adapter) -> Result<Event, PortError> {
    adapter.read(timer::now() + Duration::from_millis(100)).await
}

fn calls() -> String {
    js("return port.calls.join('; ')").unwrap().as_string().unwrap()
}

#[wasm_bindgen_test]
async fn a_timeout_swallows_no_bytes() {
    let (mut adapter, _) = open("").await.unwrap();
    assert_eq!(next(&mut adapter).await, Ok(Event::Timeout));
    js("port.deliver(1, 2); port.deliver(3)").unwrap();
    timer::breathe().await;
    assert_eq!(adapter.read(Duration::ZERO).await, Ok(Event::Bytes(vec![1, 2])));
    assert_eq!(next(&mut adapter).await, Ok(Event::Bytes(vec![3])));
}

#[wasm_bindgen_test]
async fn reading_goes_on_after_each_kind_of_line_error() {
    let (mut adapter, unplugged) = open("").await.unwrap();
    for error in ["ParityError", "FramingError", "BreakError", "BufferOverrunError", "UnknownError"] {
        js(&format!("port.fail('{error}')")).unwrap();
        assert_eq!(next(&mut adapter).await, Ok(Event::LineError));
        assert_eq!(next(&mut adapter).await, Ok(Event::Timeout));
        js("port.deliver(0xE5)").unwrap();
        assert_eq!(next(&mut adapter).await, Ok(Event::Bytes(vec![0xE5])));
    }
    assert!(!unplugged.get());
}

#[wasm_bindgen_test]
async fn unplugging_ends_reads_and_writes_and_the_port_still_closes() {
    let (mut adapter, unplugged) = open("").await.unwrap();
    js("port.fail('NetworkError')").unwrap();
    assert_eq!(
        (next(&mut adapter).await, adapter.write(&[1]).await),
        (Err(PortError::Unplugged), Err(PortError::Unplugged))
    );
    adapter.close().await;
    assert_eq!((unplugged.get(), calls().as_str()), (true, "open 2400 even; DTR true, RTS true; close"));
}

#[wasm_bindgen_test]
async fn a_change_of_baud_rate_closes_and_reopens_in_order() {
    let (mut adapter, unplugged) = open("").await.unwrap();
    adapter.write(&[16, 64]).await.unwrap();
    adapter.configure(Line::at(9600)).await.unwrap();
    timer::breathe().await;
    js("port.deliver(7)").unwrap();
    assert_eq!(next(&mut adapter).await, Ok(Event::Bytes(vec![7])));
    assert_eq!(
        (unplugged.get(), calls().as_str()),
        (false, "open 2400 even; DTR true, RTS true; write 16,64; close; open 9600 even; DTR true, RTS true")
    );
}

#[wasm_bindgen_test]
async fn a_port_that_will_not_open_names_both_likely_causes() {
    let message = open("port.refusesToOpen = true").await.err().unwrap();
    assert!(message.contains("Another program") && message.contains("dialout"));
}
