//! The instruction set, and how code is written.

use crate::base::limits::deep;
use crate::engines::values::{Address, name_of, primitive};
use crate::rules::World;
use crate::term::{Binary, ConstId, Op, Symbol, Term};

/// Blocks of instructions, end to end. An instruction that holds code holds the address of a block.
pub struct Program {
    pub instructions: Vec<Instruction>,
    /// The block of the term itself.
    pub main: Address,
    /// The global constants that it uses, in order of first use.
    pub constants: Vec<(ConstId, Address)>,
}

/// A block of one `Popenv`, with which every program starts.
pub const RESTORE: Address = 0;

/// The term in an instruction is the one that it was compiled from. It gives labels, the place of an error,
/// and the notation in which a value is read back.
#[derive(Clone)]
pub enum Instruction {
    /// `Ldi n`, `Ldb b`, `Ldunit`
    Load(Term),
    Push,
    Extend(Symbol),
    Search(usize),
    Pushenv,
    Popenv,
    Mkclos(Term, Address),
    Apply(Term),
    /// `Add`, `Sub`, `Mult`, `Div`, …
    Binary(Term),
    /// `Test`, `Branch`, `Case`
    Choose(Term, Address, Address),
    /// `Neg`, `Not`, `Succ`, `Fst`, `Select l`, …
    Unary(Term),
    Checkbool(Term),
    /// `Mkpair`, `Mkinl`, `Mkrecord`, …, with the number of parts.
    Make(Term, usize),
    /// `Update l`, `Override l`
    Replace(Term),
    Mkthunk(Term, Address),
    Force,
    Extendrec(Term, Vec<Address>),
    /// By its place in `Program::constants`.
    Global(usize),
    /// `Fail`, `Stuck`
    Abort(Term),
    /// Closes a block. It is never executed or shown.
    End,
}

impl Program {
    /// From `start` to the end of its block.
    pub fn block(&self, start: Address) -> impl Iterator<Item = &Instruction> {
        self.instructions[start..].iter().take_while(|instruction| !matches!(instruction, Instruction::End))
    }

    /// The code of the term, then a line for each global constant that it uses.
    pub fn listing(&self, world: &World) -> String {
        let mut text = String::new();
        self.write_block(world, self.main, &mut text);
        for (index, (id, start)) in self.constants.iter().enumerate() {
            text +=
                &format!("\n{} {} = ", if index == 0 { "where" } else { "     " }, world.globals.constant_name(*id));
            self.write_block(world, *start, &mut text);
        }
        text
    }

    /// Writes an instruction, leaving the blocks that it holds to `write_block`.
    pub fn write(
        &self,
        world: &World,
        instruction: &Instruction,
        text: &mut String,
        mut write_block: impl FnMut(Address, &mut String),
    ) {
        *text += &self.mnemonic(world, instruction);
        let blocks = match instruction {
            Instruction::Mkclos(_, block) | Instruction::Mkthunk(_, block) => &[*block][..],
            Instruction::Choose(_, first, second) => &[*first, *second],
            Instruction::Extendrec(_, blocks) => blocks,
            _ => return,
        };
        for (index, block) in blocks.iter().enumerate() {
            *text += if index == 0 { "(" } else { ", " };
            write_block(*block, text);
        }
        *text += ")";
    }

    fn write_block(&self, world: &World, start: Address, text: &mut String) {
        for (index, instruction) in self.block(start).enumerate() {
            *text += if index == 0 { "" } else { "; " };
            self.write(world, instruction, text, |block, text| deep(|| self.write_block(world, block, text)));
        }
    }

    fn mnemonic(&self, world: &World, instruction: &Instruction) -> String {
        let word = match instruction {
            Instruction::Push => "Push",
            Instruction::Extend(_) => "Extend",
            Instruction::Search(position) => return format!("Search {position}"),
            Instruction::Pushenv => "Pushenv",
            Instruction::Popenv => "Popenv",
            Instruction::Mkclos(..) => "Mkclos",
            Instruction::Apply(_) => "Apply",
            Instruction::Binary(term) => operation(primitive::operator(term)),
            Instruction::Choose(term, ..) => match term.op() {
                Op::Ifz => "Test",
                Op::Case => "Case",
                _ => "Branch",
            },
            Instruction::Checkbool(_) => "Checkbool",
            Instruction::Mkthunk(..) => "Mkthunk",
            Instruction::Force => "Force",
            Instruction::Extendrec(..) => "Extendrec",
            Instruction::Global(index) => {
                return format!("Global {}", world.globals.constant_name(self.constants[*index].0));
            }
            Instruction::End => "",
            Instruction::Load(term)
            | Instruction::Unary(term)
            | Instruction::Make(term, _)
            | Instruction::Replace(term)
            | Instruction::Abort(term) => return primitive_mnemonic(world, term),
        };
        word.to_owned()
    }
}

/// The instruction that does the work of the term's own operator.
fn primitive_mnemonic(world: &World, term: &Term) -> String {
    let type_name = || world.globals.type_name(name_of(&term[0]));
    let labels = || term.fields().map(|(label, _)| label.as_str()).collect::<Vec<_>>().join(", ");
    let word = match term.op() {
        Op::Num(number) => return format!("Ldi {number}"),
        Op::True | Op::False => return format!("Ldb {}", world.printer().print(term)),
        Op::Project => return format!("Proj {}", world.printer().print(&term[1])),
        Op::Abs => return format!("Mkabs {}", type_name()),
        Op::Rep => return format!("Rep {}", type_name()),
        Op::Tuple => return format!("Mktuple {}", term.children().len()),
        Op::Record => return format!("Mkrecord({})", labels()),
        Op::Object => return format!("Mkobject({})", labels()),
        Op::Select => return format!("Select {}", name_of(&term[1])),
        Op::Invoke => return format!("Method {}", name_of(&term[1])),
        Op::Update => return format!("Update {}", name_of(&term[1])),
        Op::Override => return format!("Override {}", name_of(&term[1])),
        Op::Unit => "Ldunit",
        Op::Neg => "Neg",
        Op::Not => "Not",
        Op::Succ => "Succ",
        Op::Pred => "Pred",
        Op::IsZero => "Iszero",
        Op::Pair => "Mkpair",
        Op::Fst => "Fst",
        Op::Snd => "Snd",
        Op::Inl => "Mkinl",
        Op::Inr => "Mkinr",
        Op::Fail => "Fail",
        _ => "Stuck",
    };
    word.to_owned()
}

fn operation(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "Add",
        Binary::Sub => "Sub",
        Binary::Mul => "Mult",
        Binary::Div => "Div",
        Binary::Rem => "Rem",
        Binary::Eq => "Eq",
        Binary::Ne => "Ne",
        Binary::Lt => "Lt",
        Binary::Le => "Le",
        Binary::Gt => "Gt",
        Binary::Ge => "Ge",
        Binary::And => "And",
        Binary::Or => "Or",
        Binary::Implies => "Implies",
    }
}
