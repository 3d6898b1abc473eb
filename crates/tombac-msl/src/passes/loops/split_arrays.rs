//! Cuts a local array, matrix or struct into its parts once no index into it varies.

use crate::ir::{Function, LocalId, Op, Place, Rewrite, Step, Type, Variable, for_each_op};
use crate::problem::Result;

/// A larger local stays whole, since each access of all of it would become as many accesses.
const MAX_PARTS: u32 = 256;

/// Cuts one level. Tells whether it cut any local.
pub(super) fn run(function: &mut Function) -> Result<bool> {
    let count = function.locals.len();
    let (mut has_fixed_index, mut has_varying_index) = (vec![false; count], vec![false; count]);
    for_each_op(&function.body, &mut |op, _, _| {
        if let Some(Place { variable: Variable::Local(local), path }) = op.place() {
            match path.first() {
                Some(Step::Fixed(_)) => has_fixed_index[local.index()] = true,
                Some(Step::Dynamic(_)) => has_varying_index[local.index()] = true,
                None => {}
            }
        }
    });
    let mut parts: Vec<Vec<LocalId>> = vec![Vec::new(); count];
    for local in (0..count).filter(|&it| has_fixed_index[it] && !has_varying_index[it]) {
        let whole = function.locals[local].clone();
        if !matches!(whole.ty, Type::Vector(..)) && whole.ty.part_count() <= MAX_PARTS {
            parts[local] =
                whole.ty.parts().map(|(ty, _)| function.add_local(whole.name, ty)).collect();
        }
    }
    if parts.iter().all(Vec::is_empty) {
        return Ok(false);
    }
    function.rewrite(|b, mut kind| {
        if let Some(place) = kind.op_mut().and_then(Op::place_mut)
            && let (Variable::Local(local), Some(&Step::Fixed(index))) =
                (place.variable, place.path.first())
            && let Some(&part) = parts[local.index()].get(index as usize)
        {
            place.variable = Variable::Local(part);
            place.path.remove(0);
        }
        b.push(kind);
        Ok(())
    })?;
    // What still names such a local is an access of all of it.
    function.rewrite_ops(|b, op, result| {
        let Some(Variable::Local(local)) = op.place().map(|place| place.variable) else {
            return Ok(Rewrite::Keep);
        };
        Ok(match (parts.get(local.index()).filter(|parts| !parts.is_empty()), op, result) {
            (Some(parts), Op::Read(_), Some(result)) => {
                let values = parts.iter().map(|&part| b.get(part)).collect();
                Rewrite::Replace(b.compose(b.ty(result).clone(), values))
            }
            (Some(parts), &Op::Write(_, whole), _) => {
                (0..).zip(parts).for_each(|(at, &part)| b.set_with(part, |b| b.extract(whole, at)));
                Rewrite::Remove
            }
            _ => Rewrite::Keep,
        })
    })?;
    Ok(true)
}
