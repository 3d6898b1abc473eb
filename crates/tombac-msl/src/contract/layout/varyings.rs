//! The values that pass from a vertex to a fragment function, and their shader locations.
//!
//! Metal's rule: the two sides are matched by name, and the fragment function's declaration
//! decides the interpolation. Only what it reads has to exist.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::interface::{Builtin, Interface, Interpolation, Slot, Variable};
use crate::scalar::Scalar;

/// The varyings of a pair of functions, shared by the specialisations of both.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Varyings(Arc<[Varying]>);

/// One value that passes between the stages, in the 32-bit form of its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Varying {
    /// What it is.
    pub meaning: Meaning,
    /// `F32`, `I32` or `U32`.
    pub scalar: Scalar,
    /// One to four.
    pub lanes: u8,
    /// How it varies over a primitive.
    pub interpolation: Interpolation,
    /// Its shader location, which several share if there are too few.
    pub location: u32,
    /// Its first lane there.
    pub component: u8,
}

/// What a [`Varying`] carries. All but the first stand in for something that an adapter may lack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The output with this name or `user(name)`.
    Named(String),
    /// An element of `[[clip_distance]]`. A fragment where it is negative is discarded.
    ClipDistance(u8),
    /// `[[render_target_array_index]]`, or 0 if the vertex function has none.
    Layer,
    /// The position's z and w, then 1 if it is outside the depth range and else 0. Primitives are
    /// then not clipped by depth, and the fragment shader clamps. Where the third is 0 it takes the
    /// adapter's own depth, so that the clip mode changes no bit of it.
    UnclippedDepth,
    /// `[[point_coord]]`.
    PointCoord,
    /// `[[primitive_id]]`. This and the next are up to a host that assembles primitives itself.
    PrimitiveId,
    /// `[[barycentric_coord]]`.
    Barycentric {
        /// False with `[[center_no_perspective]]`.
        perspective: bool,
    },
}

/// The type and interpolation of a shader location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// `F32`, `I32` or `U32`.
    pub scalar: Scalar,
    /// One to four.
    pub lanes: u8,
    /// That of its varyings.
    pub interpolation: Interpolation,
}

/// What the adapter or the kind of draw leaves to varyings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinkOptions {
    /// Points are drawn as squares.
    pub sprites: bool,
    /// The adapter has no clip distances.
    pub clip_distances: bool,
    /// Depth is to be clamped, which the adapter can't do.
    pub clamp_depth: bool,
    /// The depth attachment has several samples a pixel.
    pub multisample_depth: bool,
    /// The host assembles the primitives.
    pub assembled: bool,
    /// The shader locations that the adapter has.
    pub locations: u32,
}

/// Why two functions don't fit one pipeline.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    /// The fragment function reads an input that no output matches.
    #[error("the fragment input `{0}` is not written by the vertex function")]
    Missing(String),
    /// The two sides of a varying have different types.
    #[error(
        "the fragment input `{name}` has type {input}, but the vertex output has type {output}"
    )]
    Mismatch {
        /// The input's name.
        name: String,
        /// Its type.
        input: String,
        /// The output's type.
        output: String,
    },
    /// The varyings don't fit the adapter.
    #[error(
        "the varyings take {needed} vectors of four, and this adapter has room for {available}"
    )]
    TooMany {
        /// The locations that they take when packed.
        needed: u32,
        /// The locations that are left beside the built-in inputs.
        available: u32,
    },
}

impl Varyings {
    /// Matches the inputs that a fragment function reads with a vertex function's outputs.
    pub fn link<'a>(
        vertex: &Interface,
        fragment_inputs: impl IntoIterator<Item = &'a Variable>,
        options: LinkOptions,
    ) -> Result<Self, LinkError> {
        let mut list = Vec::new();
        // The adapter counts built-ins too. One is kept for those that passes add.
        let mut reserved = 1;
        for input in fragment_inputs {
            match (&input.slot, Varying::of(input)) {
                (Slot::Builtin(Builtin::Position { .. }) | Slot::Color { .. }, _) => {}
                (Slot::Builtin(Builtin::PointCoord), varying) => {
                    list.extend(varying.filter(|_| options.sprites));
                }
                (Slot::Builtin(Builtin::RenderTargetArrayIndex), varying) => list.extend(varying),
                (Slot::Builtin(_), Some(varying)) if options.assembled => list.push(varying),
                (Slot::Varying { .. }, Some(mut varying)) => {
                    check_match(vertex, input, &varying.meaning)?;
                    if options.sprites {
                        varying.interpolation = Interpolation::Flat;
                    }
                    list.push(varying);
                }
                _ => reserved += 1,
            }
        }
        let distances = vertex.outputs.iter().filter_map(Varying::of);
        let distances = distances.filter(|v| matches!(v.meaning, Meaning::ClipDistance(_)));
        if options.clip_distances || options.assembled {
            list.extend(distances);
        } else {
            reserved = reserved.max(1 + distances.count().div_ceil(4) as u32);
        }
        if options.clamp_depth {
            let mut depth = Varying::new(Meaning::UnclippedDepth, Scalar::F32, 3);
            // Each sample has a depth of its own, so the shader must run for each.
            if options.multisample_depth {
                depth.interpolation = Interpolation::SamplePerspective;
            }
            list.push(depth);
        }
        let available = options.locations.saturating_sub(reserved);
        let varyings = Self::place(list, available);
        match varyings.locations().len() as u32 {
            needed if needed > available => Err(LinkError::TooMany { needed, available }),
            _ => Ok(varyings),
        }
    }

    /// Those that one side declares, the named ones first: two functions that share a struct
    /// agree on their locations.
    pub(crate) fn declared(variables: &[Variable]) -> Self {
        let mut list: Vec<_> = variables.iter().filter_map(Varying::of).collect();
        list.sort_by_key(|varying| !matches!(varying.meaning, Meaning::Named(_)));
        Self::place(list, u32::MAX)
    }

    /// Gives each a location of its own if there are enough, and else packs like with like.
    fn place(mut list: Vec<Varying>, available: u32) -> Self {
        let pack = list.len() > available as usize;
        if pack {
            list.sort_by_key(|varying| Reverse(varying.lanes));
        }
        let mut locations: Vec<Location> = Vec::new();
        for varying in &mut list {
            let empty = Location { lanes: 0, ..varying.extent() };
            let has_room = |location: &Location| {
                pack && Location { lanes: 0, ..*location } == empty
                    && location.lanes + varying.lanes <= 4
            };
            let index = locations.iter().position(has_room).unwrap_or_else(|| {
                locations.push(empty);
                locations.len() - 1
            });
            (varying.location, varying.component) = (index as u32, locations[index].lanes);
            locations[index].lanes += varying.lanes;
        }
        Self(list.into())
    }

    /// The locations from 0 up.
    pub fn locations(&self) -> Vec<Location> {
        let last_at = |location| self.iter().rfind(|varying| varying.location == location);
        (0..).map_while(last_at).map(Varying::extent).collect()
    }

    /// The varying with a meaning.
    pub fn find(&self, meaning: &Meaning) -> Option<&Varying> {
        self.iter().find(|varying| varying.meaning == *meaning)
    }
}

impl std::ops::Deref for Varyings {
    type Target = [Varying];

    fn deref(&self) -> &[Varying] {
        &self.0
    }
}

impl Varying {
    fn new(meaning: Meaning, scalar: Scalar, lanes: u8) -> Self {
        let scalar = scalar.between_stages();
        let interpolation =
            if scalar.is_float() { Interpolation::CenterPerspective } else { Interpolation::Flat };
        Self { meaning, scalar, lanes, interpolation, location: 0, component: 0 }
    }

    /// The varying that would carry an input or output.
    fn of(variable: &Variable) -> Option<Self> {
        let meaning = Meaning::of(&variable.slot)?;
        let lanes = if let Meaning::Barycentric { .. } = meaning { 3 } else { variable.lanes };
        let mut varying = Self::new(meaning, variable.scalar, lanes);
        if let Slot::Varying { interpolation, .. } = variable.slot
            && varying.scalar.is_float()
        {
            varying.interpolation = interpolation;
        }
        if varying.meaning == (Meaning::Barycentric { perspective: false }) {
            varying.interpolation = Interpolation::CenterNoPerspective;
        }
        Some(varying)
    }

    /// Its location, up to its own last lane.
    fn extent(&self) -> Location {
        let Self { scalar, interpolation, .. } = *self;
        Location { scalar, lanes: self.component + self.lanes, interpolation }
    }
}

impl Meaning {
    pub(crate) fn of(slot: &Slot) -> Option<Self> {
        Some(match *slot {
            Slot::Varying { ref key, .. } => Self::Named(key.clone()),
            Slot::Builtin(Builtin::ClipDistance(element)) => Self::ClipDistance(element),
            Slot::Builtin(Builtin::RenderTargetArrayIndex) => Self::Layer,
            Slot::Builtin(Builtin::PointCoord) => Self::PointCoord,
            Slot::Builtin(Builtin::PrimitiveId) => Self::PrimitiveId,
            Slot::Builtin(Builtin::BarycentricCoord { perspective }) => {
                Self::Barycentric { perspective }
            }
            _ => return None,
        })
    }
}

fn check_match(vertex: &Interface, input: &Variable, meaning: &Meaning) -> Result<(), LinkError> {
    let matches = |output: &&Variable| Meaning::of(&output.slot).as_ref() == Some(meaning);
    let name = || input.name.clone();
    let output = vertex.outputs.iter().find(matches).ok_or_else(|| LinkError::Missing(name()))?;
    if (output.scalar, output.lanes) == (input.scalar, input.lanes) {
        return Ok(());
    }
    Err(LinkError::Mismatch { name: name(), input: input.type_name(), output: output.type_name() })
}

impl Variable {
    /// Its type as MSL spells it.
    #[doc(hidden)]
    pub fn type_name(&self) -> String {
        match self.lanes {
            1 => self.scalar.name().to_owned(),
            lanes => format!("{}{lanes}", self.scalar.name()),
        }
    }
}

impl Scalar {
    /// The 32-bit type as which it enters and leaves a stage.
    #[doc(hidden)]
    pub fn between_stages(self) -> Scalar {
        match self {
            _ if self.is_float() => Scalar::F32,
            _ if self.is_signed() => Scalar::I32,
            _ => Scalar::U32,
        }
    }
}
