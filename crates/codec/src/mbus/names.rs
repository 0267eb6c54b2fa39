//! Names of manufacturers, media and application codes.

use crate::words::nth;

const MANUFACTURERS: &str = "AAA Aventies|ABB ABB|ACE Actaris (electricity)|ACG Actaris (gas)|\
ACW Itron (Actaris water and heat)|AEG AEG|AMB Amber Wireless|AMT Integra Metering (Aquametro)|APA Apator|\
APT Apator|AXI Axioma Metering|BEC Berg|BHG Brunata|BMT B Meters|DEV Develco|DFS Danfoss|DME Diehl Metering|\
DWZ Lorenz|DZG Deutsche Zählergesellschaft|ECS Herholdt Controls (ECS)|EDC EDC|EFE Engelmann|\
ELM Elektromed|ELR Elster Metering|ELS Elster|ELV Elvaco|EMH EMH metering|EMU EMU Electronic|ESY EasyMeter|\
FFD FAST FORWARD|FIN Finder|FIO Pietro Fiorentini|GAV Carlo Gavazzi|GMC Gossen Metrawatt|GWF GWF|\
HAG Hager|HYD Diehl Metering (Hydrometer)|IME IME|INE Innotas|ISK Iskraemeco|IST ista|ITR Itron|ITW Itron|\
JAN Janitza|KAM Kamstrup|KRO Elster Kromschröder|LAS Lansen|LGZ Landis+Gyr|LSE Siemens (Landis & Staefa)|\
LUG Landis+Gyr|MAD Maddalena|MTR Metrona|NZR NZR|PAD PadMess|PIK pikkerton|QDS Qundis|RAM Rossweiner|\
REL Relay|RKE Viterra (ista)|SAP Sappel|SBC Saia-Burgess Controls|SEC Schneider Electric|SEN Sensus|\
SIE Siemens|SLB Schlumberger|SOC Socomec|SON Sontex|SPX Sensus (Spanner-Pollux)|SVM Svensk Värmemätning|\
TCH Techem|WEH Wehrle|WEP Weptech|WZG Modularis (Neumann)|ZRI Zenner|ZRM Zenner (Minol)";

pub(super) fn manufacturer_name(letters: &str) -> Option<&'static str> {
    MANUFACTURERS.split('|').find_map(|entry| entry.strip_prefix(letters)?.strip_prefix(' '))
}

/// Device types from code 0 on; an empty name is reserved.
pub(crate) const MEDIA: &str = "Other|Oil|Electricity|Gas|Heat (outlet)|Steam|Warm water|Water|\
Heat cost allocator|Compressed air|Cooling (outlet)|Cooling (inlet)|Heat (inlet)|Heat and cooling|\
Bus or system component|Unknown medium|Irrigation water|Water data logger|Gas data logger|Gas converter|\
Calorific value|Hot water|Cold water|Hot and cold water|Pressure|A/D converter|Smoke detector|Room sensor|\
Gas detector|Carbon monoxide alarm|Heat alarm|Sensor|Breaker|Valve||||Customer display|||Waste water|Garbage|\
Carbon dioxide||||||Service tool|Communication controller|Unidirectional repeater|Bidirectional repeater|||\
Radio converter (system side)|Radio converter (meter side)|Wired adapter";

pub(crate) fn medium_name(medium: u8) -> String {
    nth(MEDIA, medium).map_or_else(|| format!("Reserved medium {medium:02X}"), Into::into)
}

/// The device behind a medium code.
pub(super) fn device_kind(medium: u8) -> Option<String> {
    match medium {
        0x00 | 0x0F => None,
        0x04 | 0x0C => Some("Heat meter".into()),
        0x0A | 0x0B => Some("Cooling meter".into()),
        0x18 => Some("Pressure sensor".into()),
        0x01..=0x07 | 0x09 | 0x0D | 0x10 | 0x14..=0x17 | 0x28 => {
            Some(format!("{} meter", medium_name(medium)))
        }
        _ => nth(MEDIA, medium).map(Into::into),
    }
}

pub(super) fn application_error(code: u8) -> &'static str {
    const ERRORS: &str = "unspecified error|unimplemented CI field|buffer too long, truncated|too many records|\
premature end of record|more than 10 DIFEs|more than 10 VIFEs||application too busy to handle the readout request|\
too many readouts|||||||access denied|unknown or unsupported command|parameter missing or wrong|\
unknown receiver address|decryption failed|encryption method not supported|signature method not supported";
    nth(ERRORS, code).unwrap_or(if code >= 0xF0 { "manufacturer's own error" } else { "reserved code" })
}

/// What the high nibble of an application reset's subcode asks for.
pub(super) fn reset_application(subcode: u8) -> &'static str {
    const APPLICATIONS: &str = "all data|user data|simple billing|enhanced billing|multi-tariff billing|\
instantaneous values|load management||installation and start-up|testing|calibration|manufacturing|development|\
self-test";
    nth(APPLICATIONS, subcode >> 4).unwrap_or("reserved")
}

pub(super) fn ci_name(ci: u8) -> &'static str {
    match ci {
        0x00..=0x1F | 0x60 | 0x61 | 0x7C | 0x7D => "DLMS/COSEM data",
        0x50 => "application reset",
        0x51 => "data for the meter",
        0x52 => "selection by secondary address",
        0x55 => "data for the meter, high byte first",
        0x56 => "selection, high byte first",
        0x5A => "data for the meter, short header",
        0x5B => "data for the meter, long header",
        0x5C => "synchronise",
        0x64 | 0x65 | 0x7E | 0x7F => "SML data",
        0x69..=0x6B => "format frame",
        0x6C | 0x6D => "clock synchronisation",
        0x6E..=0x70 => "application error",
        0x71 | 0x74 | 0x75 => "alarm",
        0x72 => "variable data, long header",
        0x73 => "fixed data structure",
        0x76 => "variable data, high byte first",
        0x77 => "fixed data structure, high byte first",
        0x78 => "variable data, no header",
        0x79 | 0x7B => "compact frame",
        0x7A => "variable data, short header",
        0x80 | 0x8A | 0x8B => "transport header with no data",
        0x8C..=0x8F => "extended link layer",
        0x90 => "authentication and fragmentation layer",
        0xA0..=0xB7 => "proprietary data of the manufacturer",
        0xB8..=0xBF => "set baud rate",
        _ => UNKNOWN_CI,
    }
}

pub(super) const UNKNOWN_CI: &str = "unknown CI";

#[test]
fn media_sit_at_their_codes() {
    let expected = [
        (0x07, "Water"),
        (0x16, "Cold water"),
        (0x20, "Breaker"),
        (0x25, "Customer display"),
        (0x28, "Waste water"),
    ];
    for (code, name) in
        expected.into_iter().chain([(0x31, "Communication controller"), (0x38, "Wired adapter")])
    {
        assert_eq!(medium_name(code), name);
    }
    assert_eq!(application_error(0x10), "access denied");
}
