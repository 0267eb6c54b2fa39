//! Writes a site as a spreadsheet.

use crate::message::{Decoding, Export};
use meterscope_bus::site::{MeterList, write_workbook};
use meterscope_codec::{Key, Options, profile::Profile};

pub(crate) fn write(
    export: Export,
    list: &MeterList,
    earlier: Option<&MeterList>,
) -> Result<Vec<u8>, String> {
    match export {
        Export::ListCsv(locale) => Ok(list.to_csv(locale).into()),
        Export::AllRecordsCsv(locale, decoding) => {
            Ok(list.all_records_csv(&options_of(&decoding)?, locale).into())
        }
        Export::Workbook { now, choices, decoding } => {
            write_workbook(list, earlier, now.parse()?, &choices, &options_of(&decoding)?)
        }
    }
}

/// The same options as the page has.
fn options_of(decoding: &Decoding) -> Result<Options, String> {
    let mut options = Options::default();
    (options.keys, _) = Key::parse_list(&decoding.keys);
    // The profile that is added last comes first.
    for source in decoding.own_profiles.iter().rev() {
        let profile = Profile::parse(source).map_err(|mistake| mistake.to_string())?;
        options.library = options.library.with(profile);
    }
    Ok(options)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worker_decodes_with_the_keys_and_the_profiles_of_the_page_in_their_order() -> Result<(), String> {
        let profile = |id| format!("format = 1\nid = \"{id}\"\nname = \"{id}\"\n");
        let decoding = Decoding {
            keys: format!("31415926,{}\n", "5A".repeat(16)),
            own_profiles: vec![profile("newer"), profile("older")],
        };
        let options = options_of(&decoding)?;
        let ids: Vec<&str> = options.library.own().iter().map(|own| own.id()).collect();
        assert_eq!(ids, ["newer", "older"]);
        assert_eq!(options.keys.len(), 1);
        Ok(())
    }
}
