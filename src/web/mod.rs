//! What the web page asks of the core, as JSON. The page's own code is the TypeScript beside this.

#[cfg(target_arch = "wasm32")]
mod exports;
mod teaching;
mod workbench;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::base::error::Error;
use crate::base::host::{Host, MemoryHost};
use crate::base::source::{self, Diagnostic, unplaced};
use crate::session::setting::Setting;
use crate::session::{Flags, Session};

/// A page runs its text after every edit, in a tab that has less memory than a program.
const LIMITS: [(&str, &str); 2] = [("timeout", "10"), ("memory", "512M")];

/// `protocol.ts` has the same, with the answers.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
enum Request {
    Catalogue,
    Decode { name: String },
    Run { text: String },
    Check { name: String, text: String },
    Rules { name: String },
    Test { name: String },
    Export { documents: usize, format: String },
    Describe { word: String },
    Redexes { preamble: String, term: String },
    Goals { task: String },
    Grade { task: String, answer: String },
    Expand { task: String, goal: usize, judgment: String, rule: Option<String> },
    Class { task: String, name: String },
}

#[derive(Deserialize)]
struct Envelope {
    #[serde(default)]
    files: BTreeMap<String, String>,
    #[serde(flatten)]
    request: Request,
}

/// What lies outside the module.
#[derive(Clone, Copy)]
pub struct Browser {
    pub milliseconds: fn() -> f64,
    /// Takes a part of an answer, ahead of the whole.
    pub send: fn(&str),
}

#[derive(Clone)]
struct PageHost {
    files: MemoryHost,
    browser: Browser,
}

type Outcome = Result<Value, Box<Diagnostic>>;

thread_local! {
    static KEPT: RefCell<workbench::Kept> = RefCell::default();
}

impl Host for PageHost {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(path)
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64((self.browser.milliseconds)().max(0.0) / 1000.0)
    }
}

impl PageHost {
    fn flags() -> Flags {
        let setting = |(name, value): (&str, &str)| Some((Setting::named(name)?, value.to_owned()));
        Flags { settings: LIMITS.into_iter().filter_map(setting).collect(), ..Flags::default() }
    }

    fn session(&self) -> Result<Session, Box<Diagnostic>> {
        Session::start(PageHost::flags(), Rc::new(self.clone()))
    }
}

/// `bytes` are those of a file that the request names.
pub fn answer(request: &str, bytes: &[u8], browser: Browser) -> String {
    let envelope = serde_json::from_str(request).map_err(|problem| unplaced(Error::syntax(problem.to_string())));
    match envelope.and_then(|envelope| KEPT.with_borrow_mut(|kept| dispatch(envelope, bytes, browser, kept))) {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "error": fault(&error) }),
    }
    .to_string()
}

fn dispatch(
    Envelope { files, request }: Envelope,
    bytes: &[u8],
    browser: Browser,
    kept: &mut workbench::Kept,
) -> Outcome {
    let host = &PageHost { files: MemoryHost::new(), browser };
    files.into_iter().for_each(|(name, text)| host.files.insert(name, text));
    match request {
        Request::Catalogue => Ok(workbench::catalogue()),
        Request::Decode { name } => source::decode(&name, bytes).map(Value::from).map_err(unplaced),
        Request::Run { text } => kept.run(host, &text),
        Request::Check { name, text } => kept.check(host, &name, &text),
        Request::Rules { name } => kept.rules(host, &name),
        Request::Test { name } => workbench::test(host, &name),
        Request::Export { documents, format } => kept.export(documents, &format),
        Request::Describe { word } => Ok(kept.describe(&word)),
        Request::Redexes { preamble, term } => workbench::redexes(host, &preamble, &term),
        Request::Goals { task } => teaching::goals(host, &task),
        Request::Grade { task, answer } => teaching::grade(host, &task, answer),
        Request::Expand { task, goal, judgment, rule } => {
            teaching::expand(host, &task, goal, &judgment, rule.as_deref())
        }
        Request::Class { task, name } => teaching::class(host, &task, name, bytes),
    }
}

/// With the place in its line as the browser counts it.
fn fault(diagnostic: &Diagnostic) -> Value {
    let mut fields = json!(diagnostic);
    (fields["from"], fields["to"]) = (diagnostic.units.start.into(), diagnostic.units.end.into());
    fields
}
