//! Reading and writing naga's inputs and outputs, and the varyings that share them.

use naga::{Binding, BuiltIn, Sampling};

use crate::contract::{Meaning, Varying, Varyings};
use crate::interface::{Interpolation, Variable};
use crate::ir::{Builder, NativeInterface, Op, Type, Value};

impl NativeInterface {
    pub(super) fn read(&mut self, b: &mut Builder, name: &str, ty: Type, from: Binding) -> Value {
        let port = self.input(name, ty.clone(), from);
        b.value(ty, Op::PortIn(port))
    }

    pub(super) fn write(&mut self, b: &mut Builder, name: &str, value: Value, to: Binding) {
        let port = self.output(name, b.ty(value).clone(), to);
        b.effect(Op::PortOut(port, value));
    }

    pub(super) fn read_word(&mut self, b: &mut Builder, name: &str, from: BuiltIn) -> Value {
        self.read(b, name, Type::U32, Binding::BuiltIn(from))
    }
}

/// The location of an attribute or a colour.
pub(super) fn plain_location(location: u32, blend_src: Option<u32>) -> Binding {
    Binding::Location {
        location,
        interpolation: None,
        sampling: None,
        blend_src,
        per_primitive: false,
    }
}

/// The location of varyings.
pub(super) fn varying_location(location: u32, interpolation: Interpolation) -> Binding {
    use naga::Interpolation::{Flat, Linear, Perspective};

    let (interpolation, sampling) = match interpolation {
        Interpolation::CenterPerspective => (Perspective, Some(Sampling::Center)),
        // As naga reads it back from WGSL, which leaves the centre unsaid.
        Interpolation::CenterNoPerspective => (Linear, None),
        Interpolation::CentroidPerspective => (Perspective, Some(Sampling::Centroid)),
        Interpolation::CentroidNoPerspective => (Linear, Some(Sampling::Centroid)),
        Interpolation::SamplePerspective => (Perspective, Some(Sampling::Sample)),
        Interpolation::SampleNoPerspective => (Linear, Some(Sampling::Sample)),
        Interpolation::Flat => (Flat, None),
    };
    Binding::Location {
        location,
        interpolation: Some(interpolation),
        sampling,
        blend_src: None,
        per_primitive: false,
    }
}

/// The name of a location: that of the variable which comes first in it.
pub(super) fn location_name<'a>(
    varyings: &Varyings,
    location: u32,
    variables: &'a [Variable],
) -> &'a str {
    let first = varyings.iter().find(|varying| varying.location == location);
    let meaning = first.map(|varying| &varying.meaning);
    let variable =
        variables.iter().find(|variable| Meaning::of(&variable.slot).as_ref() == meaning);
    variable.map_or("varying", |variable| &variable.name)
}

/// The value of each location. A varying for which `value_of` has none is zero.
pub(super) fn pack(
    b: &mut Builder,
    varyings: &Varyings,
    mut value_of: impl FnMut(&mut Builder, &Meaning) -> Option<Value>,
) -> Vec<Value> {
    let mut locations = vec![Vec::new(); varyings.locations().len()];
    for varying in varyings.iter() {
        let ty = Type::with_lanes(varying.scalar, varying.lanes);
        let value = value_of(b, &varying.meaning).unwrap_or_else(|| b.zero(ty));
        locations[varying.location as usize].push(value);
    }
    let join = |values: Vec<Value>| match values[..] {
        [only] => only,
        _ => {
            let lanes: Vec<_> = values.iter().flat_map(|&value| b.parts(value)).collect();
            b.vector(&lanes)
        }
    };
    locations.into_iter().map(join).collect()
}

/// A varying's part of the value of its location.
pub(super) fn unpack(b: &mut Builder, location: Value, varying: &Varying) -> Value {
    if b.lanes(location).1 == varying.lanes {
        return location;
    }
    let lanes: Vec<_> = (varying.component..varying.component + varying.lanes).collect();
    b.swizzle(location, &lanes)
}
