//! `abstype check --against`: grades a class, each thread with its own copy of the task.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Arguments, Complaints, format, json, note, records};
use crate::base::error::{Code, Error};
use crate::base::limits::Watch;
use crate::base::settings::Format;
use crate::base::source::{self, Diagnostic, printable, unplaced};
use crate::cli::console::{self, Insisting};
use crate::cli::gather::deliver;
use crate::cli::host::ProgramHost;
use crate::cli::{Ending, Options, STACK_BYTES, Verdict, host, test};
use crate::session::class::{self, Content, HandedIn, Submission};
use crate::session::grading::Grade;
use crate::session::results::{self, Graded};
use crate::session::task::Task;
use crate::session::{Flags, export};

const LARGEST_ARCHIVE: u64 = 1 << 30;
/// How often a long run says how far it is: on a terminal, and elsewhere.
const PROGRESS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(10)];

/// The submissions that are still to be graded, shared by the threads.
struct Pile<'a> {
    task: &'a Path,
    submissions: &'a [Submission],
    flags: &'a Flags,
    shows: bool,
    next: AtomicUsize,
    interrupt: Arc<AtomicBool>,
    /// When progress was last shown, and whether it has been.
    shown: Mutex<(Instant, bool)>,
}

pub(super) fn run(task: &Path, arguments: &Arguments, options: &Options) -> Ending {
    let files = handed_in(task, &arguments.places).map_err(unplaced)?;
    let submissions = match arguments.gradescope {
        Some(_) => vec![Submission { place: arguments.places[0].display().to_string(), student: None, files }],
        None => class::submissions(files),
    };
    let (interrupt, shown) = (console::watch(Insisting::Exits).interrupt, Mutex::new((Instant::now(), false)));
    let (flags, shows, next) = (&options.flags, arguments.feedback.is_some(), AtomicUsize::new(0));
    let pile = Pile { task, submissions: &submissions, flags, shows, next, interrupt, shown };
    let grades = pile.grade_all()?;
    if pile.interrupt.load(Ordering::Relaxed) {
        console::remark("interrupted; no grades are given");
        return Ok(Verdict::Failed);
    }
    let mut class: Vec<Graded> = submissions.iter().zip(&grades).collect();
    if arguments.gradescope.is_none() {
        results::leave_out_strays(&mut class).iter().for_each(|note| console::remark(&format!("note: {note}")));
    }
    if class.is_empty() {
        return Err(unplaced(Error::new(Code::Scope, "found no submission to grade")));
    }
    if let Some(path) = &arguments.gradescope {
        source::write(&ProgramHost, path, &(json(&records::gradescope(&grades[0])) + "\n")).map_err(unplaced)?;
    }
    arguments.feedback.iter().try_for_each(|folder| write_feedback(folder, &class, options))?;
    deliver(&report(&class, options)?, options)?;
    Ok(Verdict::failed_if(class.iter().any(|(_, grade)| !grade.is_passed())))
}

fn handed_in(task: &Path, places: &[PathBuf]) -> Result<Vec<HandedIn>, Error> {
    let mut files = Vec::new();
    for place in places {
        let mut paths = Vec::new();
        test::collect(place, &[], &mut paths)?;
        // A task may lie in the folder with its answers.
        let is_task = |path: &PathBuf| {
            (places.len() > 1 || path != place)
                && path.file_name() == task.file_name()
                && source::is_same_file(&ProgramHost, path, task)
        };
        for path in
            paths.into_iter().filter(|path| !is_task(path) && !path.components().any(|part| part.as_os_str() == ".git"))
        {
            let (name, is_named) = (path.display().to_string(), path == *place);
            let content = match class::is_archive(&name).then(|| unpacked(&name, &path)) {
                None if !is_named && super::is_rule_file(&path) => {
                    Content::Unread(Error::new(Code::Scope, format!("{name} is a rule file")))
                }
                None => Content::OnHost(path),
                Some(Err(error)) if is_named => return Err(error),
                Some(Err(error)) => Content::Unread(error),
                Some(Ok(inside)) => {
                    files.extend(inside);
                    continue;
                }
            };
            let is_named = is_named || name.ends_with(".ron") && matches!(content, Content::OnHost(_));
            files.push(HandedIn { name, content, is_named });
        }
    }
    Ok(files)
}

fn unpacked(name: &str, path: &Path) -> Result<Vec<HandedIn>, Error> {
    if path.metadata().is_ok_and(|own| own.len() > LARGEST_ARCHIVE) {
        return Err(Error::limit(format!("{name} is larger than 1 GiB")).hint("unpack it, and give the folder"));
    }
    class::unpack(
        name,
        &std::fs::read(path).map_err(|problem| Error::new(Code::Scope, format!("cannot read {name}: {problem}")))?,
    )
}

fn report(class: &[Graded], options: &Options) -> Result<String, Box<Diagnostic>> {
    if options.json {
        return Ok(class.iter().map(|own| json(&records::record(*own))).collect::<Vec<_>>().join("\n"));
    }
    // Whoever checks one file wants to mend it.
    if let [(_, only)] = class {
        let mut complaints = Complaints::default();
        only.faults().iter().for_each(|fault| complaints.add(&fault.diagnostic));
        complaints.finish();
    }
    let is_wanted = |remark: &crate::tools::check::Remark| class.len() == 1 || remark.is_doubt();
    class
        .iter()
        .flat_map(|(_, grade)| &grade.remarks)
        .filter(|(_, remark)| is_wanted(remark))
        .for_each(|(file, remark)| note(file, remark));
    let documents =
        if format(options) == Some(Format::Csv) { vec![results::sheet(class)] } else { results::overview(class) };
    export::published(&host::session(&options.flags)?, documents, format(options), None).map_err(unplaced)
}

/// A page is named after its student, with nothing in the name that could lead out of the folder.
fn write_feedback(folder: &Path, class: &[Graded], options: &Options) -> Result<(), Box<Diagnostic>> {
    let failure = |problem| unplaced(Error::new(Code::Scope, format!("cannot write {}: {problem}", folder.display())));
    std::fs::create_dir_all(folder).map_err(failure)?;
    let (session, mut taken) = (host::session(&options.flags)?, rustc_hash::FxHashSet::default());
    for (submission, grade) in class {
        let own = submission.student.as_ref().map(|own| format!("{}_{}", own.name, own.id));
        let name = own.unwrap_or_else(|| {
            Path::new(&submission.place).file_stem().unwrap_or_default().to_string_lossy().into_owned()
        });
        let name: String =
            name.chars().take(60).map(|next| if next.is_alphanumeric() || next == '-' { next } else { '_' }).collect();
        let mut names =
            (1..).map(|number| if number == 1 { format!("{name}.html") } else { format!("{name}-{number}.html") });
        let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
        let page = export::published(&session, results::feedback((submission, grade)), Some(Format::Html), None);
        page.and_then(|page| source::write(&ProgramHost, &folder.join(name), &(page + "\n"))).map_err(unplaced)?;
    }
    Ok(())
}

impl Pile<'_> {
    /// In the order of the submissions.
    fn grade_all(&self) -> Result<Vec<Grade>, Box<Diagnostic>> {
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(self.submissions.len());
        let mut grades = std::thread::scope(|scope| {
            // This thread works too, so it does no harm if another cannot start.
            let start =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || self.work(false)).ok();
            let others: Vec<_> = (1..threads).filter_map(start).collect();
            let mut grades = self.work(true)?;
            for other in others {
                grades.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok::<_, Box<Diagnostic>>(grades)
        })?;
        self.show_progress(None);
        grades.sort_by_key(|(index, _)| *index);
        Ok(grades.into_iter().map(|(_, grade)| grade).collect())
    }

    fn work(&self, warns: bool) -> Result<Vec<(usize, Grade)>, Box<Diagnostic>> {
        let watch = Watch { interrupt: self.interrupt.clone(), ..Watch::default() };
        let start = || host::session(self.flags).map(|session| session.watched_by(&watch));
        let (mut task, mut grades) = (Task::new(self.task, start)?, Vec::new());
        for warning in task.warnings.iter().filter(|_| warns) {
            console::remark(&printable(&format!(
                "warning: {}:{}: {}",
                self.task.display(),
                warning.line,
                warning.message
            )));
        }
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(submission) = self.submissions.get(index).filter(|_| !self.interrupt.load(Ordering::Relaxed))
            else {
                return Ok(grades);
            };
            self.show_progress(Some(index));
            // Even a fault of ours must not cost the rest of the class their grades.
            let grade = match catch_unwind(AssertUnwindSafe(|| task.grade(&submission.files, self.shows))) {
                Ok(grade) => grade,
                Err(_) => {
                    task = Task::new(self.task, start)?;
                    task.unanswered(*unplaced(Error::new(Code::Limit, "abstype itself failed on this file")))
                }
            };
            grades.push((index, grade));
        }
    }

    /// On a terminal each line takes the last one's place, and with `None` that goes too.
    fn show_progress(&self, begun: Option<usize>) {
        let (Ok(mut shown), is_terminal) = (self.shown.lock(), std::io::stderr().is_terminal()) else { return };
        if begun.is_some() && shown.0.elapsed() < PROGRESS[usize::from(!is_terminal)] {
            return;
        }
        let _ = shown.1 && console::erase_rows(1);
        begun.iter().for_each(|index| console::remark(&format!("grading {} of {}", index + 1, self.submissions.len())));
        *shown = (Instant::now(), true);
    }
}
