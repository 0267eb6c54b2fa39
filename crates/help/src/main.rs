//! Turns the manual in `docs/` into the site's help pages. Trunk runs it in the project's folder, with each build.

mod layout;
mod page;

use page::Page;
use std::{env, fs, path::Path, process::ExitCode};

/// The pages of `docs/` that are for users, in the order of the menu.
const PAGES: [&str; 19] = [
    "first-read",
    "troubleshooting",
    "analyser",
    "verdict",
    "checks",
    "captures",
    "console",
    "builder",
    "modbus",
    "wireless",
    "optical-heads",
    "lists",
    "commissioning",
    "report",
    "devices",
    "profiles",
    "problems",
    "limits",
    "glossary",
];
/// The page's own colours and masthead, and then what only the help needs.
const STYLES: [&str; 3] = ["style/tokens.css", "style/shell.css", "style/help.css"];

fn main() -> ExitCode {
    let folder = env::var("TRUNK_STAGING_DIR").unwrap_or_else(|_| "dist".into());
    match write_help(Path::new(&folder)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(why) => {
            eprintln!("The help pages cannot be built. {why}");
            ExitCode::FAILURE
        }
    }
}

fn write_help(folder: &Path) -> Result<(), String> {
    let mut pages = Vec::new();
    for name in PAGES {
        pages.push(Page::render(name, &read(&format!("docs/{name}.md"))?, &PAGES));
    }
    page::check_links(&pages)?;

    let write = |name: &str, content: String| {
        fs::write(folder.join(name), content).map_err(|error| format!("{name}: {error}"))
    };
    for page in &pages {
        write(&page::file_name(&page.name), layout::document(page, &pages))?;
    }
    write(layout::STYLE_SHEET, STYLES.into_iter().map(read).collect::<Result<String, String>>()?)
}

fn read(path: &str) -> Result<String, String> {
    fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))
}
