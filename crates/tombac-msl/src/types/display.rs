//! Types as diagnostics spell them.

use super::{Arg, Kind, Ty, Types};
use crate::ast::AddressSpace;
use crate::ir::{Scalar, TextureAccess, TextureKind, TextureType};

impl Types {
    pub fn show(&self, ty: Ty) -> String {
        let constness = match (ty.qualifiers.is_const, ty.qualifiers.is_volatile) {
            (true, true) => "const volatile ",
            (true, false) => "const ",
            (false, true) => "volatile ",
            (false, false) => "",
        };
        let space =
            ty.qualifiers.space.map_or(String::new(), |space| format!("{} ", space_name(space)));
        let name = match ty.kind {
            Kind::Void => "void".into(),
            Kind::Nullptr => "nullptr_t".into(),
            Kind::Scalar(scalar) => scalar.name().into(),
            Kind::SignedChar => "signed char".into(),
            Kind::Vector { lanes, packed, signed_char: true, .. } => {
                format!("{}vec<signed char, {lanes}>", if packed { "packed_" } else { "" })
            }
            Kind::Vector { scalar, lanes, packed, .. } => {
                format!("{}{}{lanes}", if packed { "packed_" } else { "" }, scalar.name())
            }
            Kind::Matrix { scalar, columns, rows } => format!("{}{columns}x{rows}", scalar.name()),
            Kind::Array { element, length, is_std } => {
                let (element, length) =
                    (self.show(self.get(element)), length.map_or(String::new(), |n| n.to_string()));
                // The outermost length is written first, as in `int[2][3]`.
                match element.find('[') {
                    _ if is_std => format!("array<{element}, {length}>"),
                    Some(at) => format!("{}[{length}]{}", &element[..at], &element[at..]),
                    None => format!("{element}[{length}]"),
                }
            }
            Kind::Pointer(to) => {
                // A pointer's own qualifiers follow the star.
                return format!("{} *{constness}{space}", self.show_pointee(self.get(to)))
                    .trim_end()
                    .into();
            }
            Kind::Reference { to, is_rvalue } => {
                format!(
                    "{} {}",
                    self.show_pointee(self.get(to)),
                    if is_rvalue { "&&" } else { "&" }
                )
            }
            Kind::MemberPointer { class, to, object } => {
                let (to, class) = (self.show(self.get(to)), self.show(self.get(class)));
                format!("{to}{} {class}::*", if object.is_const { " const" } else { "" })
            }
            Kind::Class(class) => self.class(class).name.clone(),
            Kind::Enum(id) => self.enumeration(id).name.clone(),
            Kind::Function { result, parameters } => {
                format!(
                    "{} ({})",
                    self.show(self.get(result)),
                    self.show_list(&self.list(parameters))
                )
            }
            Kind::Texture(texture) => texture_name(texture),
            Kind::Sampler => "sampler".into(),
            Kind::Atomic(scalar) => format!("atomic_{}", scalar.name()),
            Kind::Param(_) | Kind::Applied(..) | Kind::Unknown => "<dependent type>".into(),
        };
        format!("{constness}{space}{name}")
    }

    fn show_pointee(&self, ty: Ty) -> String {
        let implied = ty.qualifiers.space.is_none()
            && !matches!(ty.kind, Kind::Function { .. } | Kind::Pointer(_));
        format!("{}{}", if implied { "thread " } else { "" }, self.show(ty))
    }

    pub fn show_list(&self, args: &[Arg]) -> String {
        let show = |&arg: &Arg| match arg {
            Arg::Type(ty) => self.show(ty),
            Arg::Value(value, _) if value.scalar == Scalar::Bool => (value.bits != 0).to_string(),
            Arg::Value(value, _) => value.to_int().to_string(),
            Arg::Pack(args) => self.show_list(&self.list(args)),
            Arg::Function(_) | Arg::Overloads(_) => "<function>".into(),
            Arg::Template(_) => "<template>".into(),
            Arg::Param(_) | Arg::Expansion(_) | Arg::Unknown => "<dependent>".into(),
        };
        args.iter().map(show).collect::<Vec<_>>().join(", ")
    }
}

pub(crate) fn space_name(space: AddressSpace) -> &'static str {
    match space {
        AddressSpace::Thread => "thread",
        AddressSpace::Device => "device",
        AddressSpace::Constant => "constant",
        AddressSpace::Threadgroup => "threadgroup",
        AddressSpace::Unsupported(index) => AddressSpace::UNSUPPORTED[usize::from(index)],
    }
}

fn texture_name(texture: TextureType) -> String {
    let shape = match texture.kind {
        TextureKind::D1 => "1d",
        TextureKind::D1Array => "1d_array",
        TextureKind::D2 => "2d",
        TextureKind::D2Array => "2d_array",
        TextureKind::D2Multisample => "2d_ms",
        TextureKind::D2MultisampleArray => "2d_ms_array",
        TextureKind::D3 => "3d",
        TextureKind::Cube => "cube",
        TextureKind::CubeArray => "cube_array",
        TextureKind::Buffer => "_buffer",
    };
    let access = match texture.access {
        TextureAccess::Sample => "",
        TextureAccess::Read => ", access::read",
        TextureAccess::Write => ", access::write",
        TextureAccess::ReadWrite => ", access::read_write",
    };
    format!(
        "{}{shape}<{}{access}>",
        if texture.is_depth { "depth" } else { "texture" },
        texture.scalar.name()
    )
}
