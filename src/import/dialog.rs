use crate::{
    browser::files::File,
    widgets::{Bound, Choice, ColumnPreview, Dialog, FaultList, Message, Select, Status, count},
};
use leptos::prelude::*;
use meterscope_codec::sheet::{Import, Preview, Purpose};

/// A file that has been read, and not yet taken.
#[derive(Clone)]
pub struct Pending {
    name: String,
    import: Import,
}

impl Pending {
    pub fn read(file: &File, purpose: Purpose) -> Result<Self, String> {
        Ok(Self { name: file.name.clone(), import: Import::read(&file.bytes, purpose)? })
    }

    /// Meterscope has written it.
    pub fn is_saved_site(&self) -> bool {
        self.import.is_saved_site()
    }
}

/// Open while a file is `pending`. It stays open, with the reason, if `take` refuses the list.
#[component]
pub fn ImportDialog(
    pending: RwSignal<Option<Pending>>,
    /// What the list holds: "meter" or "key".
    noun: &'static str,
    take: impl Fn(&Import) -> Result<(), String> + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let is_open = Memo::new(move |_| pending.read().is_some());
    let is_open = Bound::new(move || is_open.get(), move |_| pending.set(None));
    let name = move || pending.read().as_ref().map(|file| file.name.clone()).unwrap_or_default();
    let preview =
        Memo::new(move |_| pending.read().as_ref().map(|file| file.import.preview()).unwrap_or_default());
    let refusal = RwSignal::new(None);
    Effect::watch(move || preview.track(), move |(), _, _| refusal.set(None), false);
    let confirm = move |_| {
        let taken = pending.read_untracked().as_ref().map(|file| take(&file.import));
        match taken {
            Some(Err(why)) => refusal.set(Some(Message::error(why))),
            _ => pending.set(None),
        }
    };
    view! {
        <Dialog title=Signal::derive(move || format!("Import {noun}s from {}", name())) is_open class="wide">
            <Review pending preview />
            <Status message=refusal />
            <div class="row end">
                <button on:click=move |_| pending.set(None)>"Cancel"</button>
                <button class="primary" disabled=move || preview.read().usable == 0 on:click=confirm>
                    {move || format!("Import {}", count(preview.read().usable, noun))}
                </button>
            </div>
        </Dialog>
    }
}

#[component]
fn Review(pending: RwSignal<Option<Pending>>, preview: Memo<Preview>) -> impl IntoView {
    let change = move |change: &dyn Fn(&mut Import)| {
        pending.write().iter_mut().for_each(|file| change(&mut file.import));
    };
    let choices = preview.read_untracked().choices;
    let meanings = choices.iter().map(|meaning| meaning.title()).collect();
    let columns = Memo::new(move |_| {
        let place = |meaning| choices.iter().position(|&choice| choice == meaning).unwrap_or(0);
        preview
            .read()
            .columns
            .iter()
            .map(|column| (column.heading.clone(), place(column.meaning)))
            .collect::<Vec<_>>()
    });
    let rows = Memo::new(move |_| {
        preview.read().rows.iter().map(|row| (row.number, row.cells.clone())).collect::<Vec<_>>()
    });
    let faults =
        Memo::new(move |_| preview.read().faults.iter().map(ToString::to_string).collect::<Vec<_>>());
    let on_choose = Callback::new(move |(column, place): (usize, usize)| {
        if let Some(&meaning) = choices.get(place) {
            change(&|import| import.set_meaning(column, meaning));
        }
    });
    let sheets = Signal::derive(move || {
        preview
            .read()
            .sheets
            .iter()
            .enumerate()
            .map(|(index, name)| Choice::new(index, name))
            .collect::<Vec<_>>()
    });
    let sheet = Bound::new(
        move || preview.read().sheet.to_string(),
        move |index| change(&|import| import.set_sheet(index.parse().unwrap_or_default())),
    );
    view! {
        <Show when=move || !sheets.read().is_empty()>
            <Select label="Sheet" class="inline" choices=sheets value=sheet />
        </Show>
        <p class="hint">"These are the first rows. Check what each column is taken to mean."</p>
        <ColumnPreview meanings columns rows on_choose />
        <Status message=Signal::derive(move || preview.read().warning.clone().map(Message::warning)) />
        <p class="strong" role="status">
            {move || preview.read().summary.clone()}
        </p>
        <FaultList faults />
    }
}
