//! Tables of figures, as aligned text or as Markdown.

pub struct Table {
    title: &'static str,
    /// The headings come first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: &'static str, headings: &[&str]) -> Table {
        Table { title, rows: vec![headings.iter().map(|heading| heading.to_string()).collect()] }
    }

    pub fn row(&mut self, name: &str, cells: impl IntoIterator<Item = String>) {
        self.rows.push(std::iter::once(name.to_owned()).chain(cells).collect());
    }

    pub fn render(&self, group: &str, markdown: bool) -> String {
        let columns = self.rows[0].len();
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let aligned = |row: &Vec<String>| {
            let cells = (1..columns).map(|column| format!("   {:>1$}", row[column], width(column)));
            format!("{:1$}{2}\n", row[0], width(0), cells.collect::<String>())
        };
        if !markdown {
            return format!("{group}: {}\n{}", self.title, self.rows.iter().map(aligned).collect::<String>());
        }
        let mut lines: Vec<String> = self.rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        lines.insert(1, format!("|---|{}\n", "--:|".repeat(columns - 1)));
        format!("### `{group}`: {}\n\n{}", self.title, lines.concat())
    }
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

pub fn size(megabytes: f64) -> String {
    format!("{megabytes:.0} MB")
}

pub fn ratio(ratio: f64) -> String {
    if ratio < 10.0 { format!("{ratio:.2}×") } else { format!("{ratio:.1}×") }
}

pub fn grouped(count: usize) -> String {
    if count < 1_000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1_000), count % 1_000) }
}
