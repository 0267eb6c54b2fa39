use leptos::prelude::*;

/// A table that scrolls where it has no room. Its children are the rows, after the row of `headings`.
#[component]
pub fn Table(
    name: &'static str,
    /// A heading that starts with `>` stands over numbers, at the right.
    #[prop(into)]
    headings: Vec<&'static str>,
    #[prop(optional)] class: &'static str,
    children: Children,
) -> impl IntoView {
    let heading = |text: &'static str| view! { <th class:number=text.starts_with('>')>{text.trim_start_matches('>')}</th> };
    view! {
        <div class=format!("scroller {class}") tabindex="0" role="group" aria-label=format!("{name} table")>
            <table aria-label=name>
                <thead>
                    <tr>{headings.into_iter().map(heading).collect_view()}</tr>
                </thead>
                <tbody>{children()}</tbody>
            </table>
        </div>
    }
}
