//! The values that a fragment function takes from its vertex function.

use tombac_msl::Slot;

use super::Function;
use crate::base::data_type::DataType;
use crate::base::error::Result;

/// A member of a fragment function's `[[stage_in]]` that a vertex function must give.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Varying {
    /// What it is matched by: the name in its `[[user(name)]]`, or else its own.
    pub name: String,
    /// The member's type.
    pub data_type: DataType,
}

impl Function {
    /// What a fragment function needs of its vertex function. Metal has no such query.
    pub fn varyings(&self) -> Result<Vec<Varying>> {
        let entry_point = self.entry_point()?;
        let varyings = entry_point.interface().inputs.iter().filter_map(|input| {
            let Slot::Varying { key, .. } = &input.slot else { return None };
            Some(Varying { name: key.clone(), data_type: DataType::of(input.scalar, input.lanes) })
        });
        Ok(varyings.collect())
    }
}
