//! Tables as CSV, in which no cell is a formula.

use crate::base::error::{Error, Result};
use crate::notation::document::Document;

/// A spreadsheet takes the file for UTF-8 only if it starts so.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub fn render(documents: &[&Document]) -> Result<String> {
    let Some(table) =
        documents.iter().find_map(|own| if let Document::Table(table) = own { Some(table) } else { None })
    else {
        return Err(
            Error::syntax("only a table can be saved as CSV").hint("`abstype check --against` and `:compare` give one")
        );
    };
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in std::iter::once(&table.columns).chain(&table.rows) {
        writer.write_record(row.iter().map(|cell| inert(cell))).expect("it is written to memory");
    }
    let bytes = writer.into_inner().expect("it is written to memory");
    Ok(format!("{BYTE_ORDER_MARK}{}", String::from_utf8_lossy(&bytes).trim_end_matches('\n')))
}

/// Some spreadsheets also cut a line at each `;`.
fn inert(cell: &str) -> String {
    let is_live = |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '\t', '\r']);
    cell.split(';')
        .map(|part| if is_live(part) { format!("'{part}") } else { part.to_owned() })
        .collect::<Vec<_>>()
        .join(";")
}
