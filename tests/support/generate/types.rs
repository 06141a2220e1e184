//! The types that terms are made for.

use super::dialects::Feature;
use super::terms::Generator;

const LABELS: [&str; 4] = ["a", "b", "c", "x"];

pub type Fields = Vec<(&'static str, Type)>;

#[derive(Clone, PartialEq)]
pub enum Type {
    Number,
    Bool,
    /// In the pure calculus, the type of `λu.u`.
    Unit,
    /// The type variable of a polymorphic definition, whose parameter `pN` is a value of it.
    Parameter(usize),
    Function(Box<Type>, Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Union(Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    Record(Fields),
    Object(Fields),
    /// `µX.obj{n: number, next: X}`
    Counter,
    Abstract(Box<Type>),
}

impl Type {
    pub fn function<const N: usize>(parameters: [Type; N], result: Type) -> Type {
        parameters.into_iter().rfold(result, |result, parameter| Type::Function(parameter.into(), result.into()))
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Function(left, right) | Type::Pair(left, right) | Type::Union(left, right) => vec![left, right],
            Type::Tuple(parts) => parts.iter().collect(),
            Type::Record(fields) | Type::Object(fields) => fields.iter().map(|(_, field)| field).collect(),
            Type::Abstract(item) => vec![item],
            _ => Vec::new(),
        }
    }

    pub fn with(&self, parameter: usize, value: &Type) -> Type {
        let with = |part: &Type| part.with(parameter, value);
        let fields = |fields: &Fields| fields.iter().map(|(label, field)| (*label, with(field))).collect();
        match self {
            Type::Parameter(own) if *own == parameter => value.clone(),
            Type::Function(left, right) => Type::Function(with(left).into(), with(right).into()),
            Type::Pair(left, right) => Type::Pair(with(left).into(), with(right).into()),
            Type::Union(left, right) => Type::Union(with(left).into(), with(right).into()),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(with).collect()),
            Type::Record(own) => Type::Record(fields(own)),
            Type::Object(own) => Type::Object(fields(own)),
            Type::Abstract(item) => Type::Abstract(with(item).into()),
            _ => self.clone(),
        }
    }
}

impl Generator {
    pub fn any_type(&mut self, depth: usize) -> Type {
        loop {
            let choice = self.random.usize(..if depth == 0 { 6 } else { 16 });
            let part = |this: &mut Self| Box::new(this.any_type(depth - 1));
            return match choice {
                0..=2 if self.has(Feature::Numbers) => Type::Number,
                3 if self.has(Feature::Booleans) => Type::Bool,
                4 if self.has(Feature::Unit) || !self.has(Feature::Numbers) => Type::Unit,
                5 if !self.parameters.is_empty() => Type::Parameter(self.pick(&self.parameters.clone())),
                6..=8 => Type::Function(part(self), part(self)),
                9 if self.has(Feature::Pairs) => Type::Pair(part(self), part(self)),
                10 if self.has(Feature::Unions) => Type::Union(part(self), part(self)),
                9..=11 if self.has(Feature::Tuples) => {
                    Type::Tuple((0..self.random.usize(..4)).map(|_| *part(self)).collect())
                }
                12 if self.has(Feature::Records) => Type::Record(self.any_fields(depth - 1)),
                13 if self.has_objects() => Type::Object(self.any_fields(depth - 1)),
                14 if self.has_objects() && self.random.bool() => Type::Counter,
                11 | 15 if self.abstract_type.is_some() => Type::Abstract(part(self)),
                _ => continue,
            };
        }
    }

    /// One to three fields, in the order of their labels.
    pub fn any_fields(&mut self, depth: usize) -> Fields {
        let mut labels = self.random.choose_multiple(LABELS, LABELS.len() - 1);
        labels.truncate(self.random.usize(1..LABELS.len()));
        labels.sort();
        labels.into_iter().map(|label| (label, self.any_type(depth))).collect()
    }

    /// As an annotation, where it can be written as one.
    pub fn written(&self, shown: &Type) -> Option<String> {
        let parts: Vec<String> = shown.parts().into_iter().map(|part| self.written(part)).collect::<Option<_>>()?;
        let row = |fields: &Fields| {
            fields
                .iter()
                .zip(&parts)
                .map(|((label, _), part)| format!("{label}: {part}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        Some(match shown {
            Type::Number => "nat".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Unit if self.has(Feature::Unit) => "1".to_owned(),
            Type::Unit | Type::Parameter(_) => return None,
            Type::Function(..) => format!("({})", parts.join(" → ")),
            Type::Pair(..) => format!("({})", parts.join(" × ")),
            Type::Union(..) => format!("({})", parts.join(" ∪ ")),
            Type::Tuple(_) => format!("⟨{}⟩", parts.join(", ")),
            Type::Record(fields) => format!("{{{}}}", row(fields)),
            Type::Object(fields) => format!("obj{{{}}}", row(fields)),
            Type::Counter => "(µX.obj{n: nat, next: X})".to_owned(),
            Type::Abstract(_) => format!("{}({})", self.abstract_type?.name, parts[0]),
        })
    }
}
