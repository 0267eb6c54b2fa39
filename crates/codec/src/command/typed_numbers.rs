//! A draft's numbers with decimals, as a person of some locale types them. Whole numbers take only digits anyway.

use super::{form::Draft, mbus_forms, refusal::Refusal};
use crate::{
    Notation,
    mbus::encode,
    modbus::ValueType,
    notation::{is_digits, may_be_thousands},
    profile::Values,
};

/// The key of a record's value.
const VALUE: &str = "value";
/// The key of the values of a Modbus write.
const VALUES: &str = "values";

impl Draft {
    /// The same draft with plain numbers, from one that was typed in `notation`. What can be read in two ways is refused.
    #[doc(hidden)]
    pub fn read_in(&self, notation: Notation) -> Result<Self, Refusal> {
        let mut plain = self.clone();
        for (index, record) in plain.records.iter_mut().enumerate() {
            if let Some(typed) = number_of(record) {
                let number =
                    notation.read_number(typed).map_err(|why| Refusal::at(VALUE)(why).in_record(index))?;
                record.set(VALUE, number);
            }
        }
        if self.profile.is_none()
            && let Some(typed) = self.values.get(VALUES)
        {
            let list = read_list(typed, self.writes_floats(), notation).map_err(Refusal::at(VALUES))?;
            plain.values.set(VALUES, list);
        }
        Ok(plain)
    }

    /// A draft that was made from a frame, as it would be typed in `notation`. Its registers are whole numbers.
    #[doc(hidden)]
    pub fn typed_in(mut self, notation: Notation) -> Self {
        for record in &mut self.records {
            if let Some(plain) = number_of(record) {
                record.set(VALUE, notation.ungrouped().number(plain));
            }
        }
        self
    }

    fn writes_floats(&self) -> bool {
        // A list of choices takes a label in any case, or its number.
        let value_type = super::modbus_forms::param("type").number(&self.values).ok();
        let value_type = value_type.and_then(|index| ValueType::ALL.get(index as usize).copied());
        matches!(value_type, Some(ValueType::F32 | ValueType::F64))
    }
}

/// The record's value, unless it is a text, a date or bytes.
fn number_of(record: &Values) -> Option<&str> {
    let value = record.get(VALUE)?;
    let params = mbus_forms::record_params();
    let param = |key: &str| params.iter().find(|param| param.key == key);
    let quantity = record.get("quantity").unwrap_or(&param("quantity")?.default);
    let coding = param("coding")?.number(record).ok()?;
    encode::takes_number(quantity, coding as u8).then_some(value)
}

/// Spaces, semicolons and commas stand between values, and two of these may also stand within a number.
fn read_list(typed: &str, are_floats: bool, notation: Notation) -> Result<String, String> {
    if notation.grouping.is_some_and(|grouping| grouping.mark.is_whitespace()) {
        refuse_spaced_thousands(typed)?;
    }
    let mut values = Vec::new();
    for word in typed.split([' ', ';']).map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()) {
        if !are_floats {
            refuse_comma_in_number(word, notation)?;
            values.push(word.into());
        } else if word.split(',').all(|part| part.contains('.')) {
            for part in word.split(',') {
                values.push(notation.read_number(part)?);
            }
        } else if word.matches(',').count() > 1 && !word.contains('.') {
            return Err(one_or_several(word));
        } else {
            values.push(notation.read_number(word)?);
        }
    }
    Ok(values.join(" "))
}

fn refuse_spaced_thousands(typed: &str) -> Result<(), String> {
    let words: Vec<&str> = typed.split(' ').collect();
    for (first, second) in words.iter().zip(words.iter().skip(1)) {
        let before = first.rsplit([';', '-', '+']).next().unwrap_or_default();
        let after = second.split([',', '.', ';']).next().unwrap_or_default();
        if may_be_thousands(before, after) {
            return Err(one_or_several(&format!("{first} {second}")));
        }
    }
    Ok(())
}

/// Among whole numbers, "1,000" would else be written as 1 and 0, and a German's "21,5" as 21 and 5.
fn refuse_comma_in_number(word: &str, notation: Notation) -> Result<(), String> {
    let Some((before, rest)) = word.trim_start_matches(['-', '+']).split_once(',') else { return Ok(()) };
    let may_be_decimals = notation.decimal_mark == ',' && is_digits(before) && is_digits(rest);
    let may_be_grouped = rest.split(',').all(|group| may_be_thousands(before, group));
    if may_be_decimals || may_be_grouped || notation.read_number(word).is_ok() {
        return Err(one_or_several(word));
    }
    Ok(())
}

fn one_or_several(typed: &str) -> String {
    format!(
        "“{typed}” may be one value or several. Write one value without grouping its digits, and a semicolon between \
         values. Decimals need the type f32 or f64."
    )
}
