//! The polled values of the open site: a chart of one series, and a table of the latest of each.

use crate::{
    browser::{clock, files, locale},
    console::stores::{Meters, PolledValues},
    sharing::CsvButton,
    widgets::{Binding, Chart, Heading, Select, SelectOption, Table},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    site::MeterList,
    watch::{Sample, Series},
};

/// The latest sample of a series.
#[derive(Clone, PartialEq)]
struct LatestValue {
    label: String,
    sample: Sample,
}

impl LatestValue {
    /// Two meters that had one unit in turn have values of one name, so the label marks those of the earlier.
    fn new(sample: &Sample, list: &MeterList) -> Self {
        let label = match sample.row_in(list) {
            Some(row) if row.is_missing() => format!("{} ({}, not found any more)", sample.name, row.kind()),
            None if sample.has_meter() => format!("{} (removed)", sample.name),
            _ => sample.name.clone(),
        };
        Self { label, sample: sample.clone() }
    }
}

/// The series in the chart.
#[derive(Clone, PartialEq)]
struct ChartedSeries {
    /// Its place among the latest values.
    index: usize,
    label: String,
    series: Series,
}

impl ChartedSeries {
    /// The series that the user wants, or else the first that has a value, or else the first.
    fn among(latest: &[LatestValue], wanted: Option<&Series>) -> Option<Self> {
        let of_wanted = latest.iter().position(|value| Some(&value.sample.series()) == wanted);
        let first_with_value = || latest.iter().position(|value| value.sample.value.is_some());
        let index = of_wanted.or_else(first_with_value).unwrap_or(0);

        let value = latest.get(index)?;
        Some(Self { index, label: value.label.clone(), series: value.sample.series() })
    }
}

/// The chart and the table, with a button that saves all values as CSV.
#[component]
pub fn PolledPanel() -> impl IntoView {
    let polled = expect_context::<PolledValues>();
    let meters = expect_context::<Meters>();

    let latest = Memo::new(move |_| {
        let list = meters.list();
        let samples = polled.samples();
        samples.latest().into_iter().map(|sample| LatestValue::new(sample, &list)).collect::<Vec<_>>()
    });

    let wanted = RwSignal::new(None::<Series>);
    let charted = Memo::new(move |_| ChartedSeries::among(&latest.read(), wanted.read().as_ref()));

    let choices = Signal::derive(move || {
        let latest = latest.read();
        latest
            .iter()
            .enumerate()
            .map(|(index, value)| SelectOption::new(index, &value.label))
            .collect::<Vec<_>>()
    });

    let charted_index = move || charted.get().map(|charted| charted.index.to_string()).unwrap_or_default();

    let choose = move |index: String| {
        let Ok(index) = index.parse::<usize>() else { return };
        let series = latest.read_untracked().get(index).map(|value| value.sample.series());
        wanted.set(series);
    };

    let chart = move || {
        let ChartedSeries { label, series, .. } = charted.get()?;
        Some(view! { <Chart name=label points=polled.points(&series) /> })
    };

    let save = move |locale| {
        let name = meters.file_name("values.csv");
        spawn_local(async move { files::save(&name, polled.to_csv(locale).await) });
    };

    view! {
        <div class="panel stack">
            <div class="heading">
                <Select label="Chart" class="inline" choices value=Binding::new(charted_index, choose) />
                <div class="row small no-print">
                    <CsvButton label="Values as CSV" on_save=save />
                </div>
            </div>
            {chart}
            <Table
                name="Polled values"
                class="limited"
                headings=[Heading::Text("Name"), Heading::Number("Latest"), Heading::Number("At")]
            >
                {move || latest.read().iter().map(table_row).collect_view()}
            </Table>
        </div>
    }
}

fn table_row(LatestValue { label, sample }: &LatestValue) -> impl IntoView + use<> {
    let value_class = if sample.value.is_some() { "number strong" } else { "absent" };
    let shown = if sample.value.is_some() { locale::amount(&sample.shown()) } else { sample.shown() };
    let time = locale::timestamp(clock::local(sample.time));
    view! {
        <tr>
            <td>{label.clone()}</td>
            <td class=value_class>{shown}</td>
            <td class="number faint">{time}</td>
        </tr>
    }
}
