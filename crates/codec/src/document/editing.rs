//! Tells editing a text from replacing it.

/// How much of the text was selected when the user typed or pasted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selected {
    All,
    Part,
}

/// Two telegrams of different customers may differ in a few digits only, so the selection counts first.
pub(super) fn is_replacement(old: &str, new: &str, selected: Selected) -> bool {
    if new == old {
        return false;
    }
    if selected == Selected::All || old.trim().is_empty() || new.trim().is_empty() {
        return true;
    }
    let same_start = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let from_end = old.bytes().rev().zip(new.bytes().rev()).take(old.len().min(new.len()) - same_start);
    let kept = same_start + from_end.take_while(|(old, new)| old == new).count();
    let removed = old.len() - kept;
    let inserted = new.len() - kept;
    removed > kept && inserted > kept
}
