//! Lists of meters and keys, as spreadsheets hold them.
