//! Lets a controller in another language read and set the variables of an object between rounds.

use simlens_sim::{Body, BodyClass, BodyVariable, Datum, DatumType};

use super::literal::Literal;
use crate::ir::{ClassId, MemberId, Model, Type, Variable};
use crate::runtime::{Object, Schema, State, Word};

/// Records can hold themselves through lists. Only types up to this depth can leave the world.
const DEEPEST_TYPE: usize = 4;

fn body_classes(model: &Model) -> Vec<BodyClass> {
    let variable = |(_, variable): (MemberId, &Variable)| BodyVariable {
        name: variable.name.clone(),
        ty: datum_type(model, &variable.ty, 0)
            .unwrap_or_else(|| DatumType::Opaque(variable.ty.name(model))),
        is_mutable: variable.mutable,
        site: Some(variable.site),
    };
    let classes = (0..).map(ClassId).zip(&model.classes);
    // A model without a world is given an empty one, which has no variables and is no body.
    let classes = classes.filter(|(_, class)| !class.owners.is_empty());
    classes
        .map(|(id, class)| BodyClass {
            name: class.name.clone(),
            variables: variables(model, id).map(variable).collect(),
        })
        .collect()
}

/// A class's own variable hides an imported one of its name, and is initialised after it.
fn variables(model: &Model, class: ClassId) -> impl Iterator<Item = (MemberId, &Variable)> {
    let members = model.classes[class.index()].members.iter().rev();
    members.map(|&member| (member, &model.members[member.index()]))
}

fn datum_type(model: &Model, ty: &Type, depth: usize) -> Option<DatumType> {
    let inner = |ty| datum_type(model, ty, depth + 1);
    Some(match ty {
        _ if depth > DEEPEST_TYPE => return None,
        Type::Boolean => DatumType::Boolean,
        Type::Integer => DatumType::Integer,
        Type::Double => DatumType::Real,
        Type::String => DatumType::Text,
        Type::Position => DatumType::Record(vec![DatumType::Real; 2]),
        Type::Enumeration(id) => {
            let symbols = model.enumerations[id.index()].symbols.iter();
            DatumType::Symbol(symbols.map(|symbol| symbol.as_str().into()).collect())
        }
        Type::Record(id) => {
            let fields = model.records[id.index()].fields.iter();
            DatumType::Record(fields.map(|(_, ty)| inner(ty)).collect::<Option<_>>()?)
        }
        Type::List(element) | Type::Array(element) => DatumType::List(inner(element)?.into()),
        _ => return None,
    })
}

impl State {
    fn oldest(&self, class: &str) -> Option<Object> {
        let classes = &self.schema.model.classes;
        let class = classes.iter().position(|found| found.name == class)?;
        self.objects.living(ClassId::new(class)).next()
    }

    fn body_variable(&self, class: &str, name: &str) -> Option<(Object, MemberId, &Type)> {
        let object = self.oldest(class)?;
        let (member, variable) =
            variables(&self.schema.model, object.class()).find(|(_, found)| found.name == name)?;
        Some((object, member, &variable.ty))
    }

    fn datum(&self, ty: &Type, word: Word) -> Option<Datum> {
        let parts = || {
            let parts = (0..).map_while(|number| self.part(ty, word, number));
            parts
                .map(|(ty, word)| self.datum(ty, word))
                .collect::<Option<_>>()
        };
        Some(match ty {
            Type::Boolean => Datum::Boolean(word != 0),
            Type::Integer => Datum::Integer(word as i64),
            Type::Double => Datum::Real(f64::from_bits(word)),
            Type::String => Datum::Text(self.text(word).into()),
            Type::Enumeration(_) => Datum::Symbol(self.schema.symbol_name(word).into()),
            Type::Position | Type::Record(_) => Datum::Record(parts()?),
            Type::List(_) | Type::Array(_) => Datum::List(parts()?),
            _ => return None,
        })
    }
}

fn literal(schema: &Schema, ty: &Type, datum: &Datum) -> Option<Literal> {
    let all = |types: &mut dyn Iterator<Item = &Type>, data: &[Datum]| {
        let parts = data.iter().zip(types);
        parts
            .map(|(datum, ty)| literal(schema, ty, datum))
            .collect::<Option<_>>()
    };
    Some(match (ty, datum) {
        (Type::Boolean, Datum::Boolean(truth)) => Literal::Word(Word::from(*truth)),
        (Type::Integer, Datum::Integer(integer)) => Literal::Word(*integer as Word),
        (Type::Double, Datum::Real(real)) => Literal::Word(real.to_bits()),
        (Type::String, Datum::Text(text)) => Literal::Text(text.to_string()),
        (Type::Enumeration(id), Datum::Symbol(name)) => {
            let mut symbols = schema.model.enumerations[id.index()].symbols.iter();
            Literal::Word(schema.symbol(*id, symbols.position(|symbol| **symbol == **name)?))
        }
        (Type::Position, Datum::Record(parts)) if parts.len() == 2 => {
            Literal::Record(all(&mut std::iter::repeat(&Type::Double), parts)?)
        }
        (Type::Record(id), Datum::Record(parts)) => {
            let fields = &schema.model.records[id.index()].fields;
            let mut types = fields.iter().map(|(_, ty)| ty);
            Literal::Record(all(&mut types, parts).filter(|_| fields.len() == parts.len())?)
        }
        (Type::List(element) | Type::Array(element), Datum::List(elements)) => {
            Literal::List(all(&mut std::iter::repeat(&**element), elements)?)
        }
        _ => return None,
    })
}

impl Body for State {
    fn classes(&self) -> Vec<BodyClass> {
        body_classes(&self.schema.model)
    }

    fn has_object(&self, class: &str) -> bool {
        self.oldest(class).is_some()
    }

    fn read(&self, class: &str, variable: &str) -> Option<Datum> {
        let (object, member, ty) = self.body_variable(class, variable)?;
        datum_type(&self.schema.model, ty, 0)?;
        self.datum(ty, self.member(object, member)?)
    }

    fn write(&mut self, class: &str, variable: &str, value: &Datum) -> Result<(), String> {
        let (object, member, ty) = self
            .body_variable(class, variable)
            .ok_or("there is no such variable")?;
        if !self.schema.model.members[member.index()].mutable {
            return Err("it is not mutable".into());
        }
        let wrong_type = || format!("it has type {}", ty.name(&self.schema.model));
        let literal = literal(&self.schema, ty, value).ok_or_else(wrong_type)?;
        let built = (literal.build(self))
            .or_else(|failure| self.recover(failure, &[], |state| literal.build(state)));
        let word = built.map_err(|_| self.budget.memory_message())?;
        // A synchronous variable would otherwise go back to its old value when the round ends.
        for column in self
            .schema
            .next_column(member)
            .into_iter()
            .chain([self.schema.column(member)])
        {
            self.objects.set(object, column, word);
        }
        Ok(())
    }
}
