use crate::browser::timer;
use std::time::Duration;
use wasm_bindgen_test::wasm_bindgen_test;

#[wasm_bindgen_test]
async fn a_wait_that_ended_early_does_not_wake_later_ones() {
    for millis in 0..40 {
        let mut is_ready = false;
        timer::until(timer::now() + Duration::from_millis(100 + 5 * millis), |waker| {
            if !is_ready {
                waker.wake_by_ref();
            }
            std::mem::replace(&mut is_ready, true)
        })
        .await;
    }
    let mut wakings = 0;
    timer::until(timer::now() + Duration::from_millis(400), |_| {
        wakings += 1;
        false
    })
    .await;
    assert!(wakings < 10, "woken {wakings} times");
}
