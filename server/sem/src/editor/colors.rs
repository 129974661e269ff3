//! The colours in a file, and how to write another.

use simlens_base::{Db, SourceFile, Swatch};
use simlens_sem_engine::primitives::COLORS;

use crate::analysis::analysis_of;
use crate::check::Typed;
use crate::scope::Target;
use crate::syntax::ast::{Argument, Code, ExprId, ExprKind, Literal};

pub fn swatches(db: &dyn Db, file: SourceFile) -> Vec<Swatch> {
    let analysis = analysis_of(db, file);
    let mut swatches = Vec::new();
    for &id in analysis.file(file).0 {
        let (code, Some((_, typed))) = (&analysis.item(id).code, analysis.typed(id)) else {
            continue;
        };
        let swatch = |expr| {
            Some(Swatch {
                color: color(code, typed, expr)?,
                range: code[expr].range + analysis.start(id),
            })
        };
        swatches.extend(code.ids().filter_map(swatch));
    }
    swatches
}

/// Of a named colour, or of a `CreateColor` with three numbers.
fn color(code: &Code, typed: &Typed, id: ExprId) -> Option<[u8; 3]> {
    if let Some(Target::Color(color)) = typed.target(id) {
        return Some(channels(color));
    }
    let ExprKind::Call { callee, arguments } = &code[id].kind else {
        return None;
    };
    let channel = |argument: &Argument| match code[argument.value].kind {
        ExprKind::Literal(Literal::Integer { exact, .. }) => u8::try_from(exact?).ok(),
        _ => None,
    };
    match (typed.target(*callee)?, &arguments[..]) {
        (Target::Primitive(primitive), [red, green, blue]) if primitive.name == "CreateColor" => {
            Some([channel(red)?, channel(green)?, channel(blue)?])
        }
        _ => None,
    }
}

fn channels(color: u32) -> [u8; 3] {
    let [_, red, green, blue] = color.to_be_bytes();
    [red, green, blue]
}

pub fn spell_color(color: [u8; 3]) -> Vec<String> {
    let names = COLORS
        .iter()
        .filter(|(_, known)| channels(*known) == color)
        .map(|(name, _)| name.to_string());
    let [red, green, blue] = color;
    names
        .chain([format!("CreateColor({red}, {green}, {blue})")])
        .collect()
}
