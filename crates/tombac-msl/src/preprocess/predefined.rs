//! Metal's predefined macros, and the headers that need no file.

use std::sync::{Arc, LazyLock};

use super::Preprocessor;
use super::define::{Computed, Definition, Macro, Macros};
use crate::lex::{Kind, Literals, Token, lex};
use crate::problem::Result;
use crate::source::{Span, Text};
use crate::symbol::{Names, Symbol};

/// The standard library is always present, so including a part of it does nothing.
const STANDARD_HEADERS: &str = "\
    metal_array metal_assert metal_atomic metal_command_buffer metal_common metal_compute \
    metal_config metal_curves metal_extended_vector metal_geometric metal_graphics \
    metal_imageblocks metal_initializer_list metal_integer metal_interpolate metal_limits \
    metal_logging metal_math metal_matrix metal_mesh metal_numeric metal_pack metal_packed_vector \
    metal_pixel metal_quadgroup metal_raytracing metal_relational metal_simdgroup \
    metal_simdgroup_matrix metal_stdlib metal_tensor metal_tessellation metal_texture \
    metal_type_traits metal_types metal_uniform metal_utility metal_vertex_value \
    metal_visible_function_table simd/simd.h simd/base.h simd/common.h simd/conversion.h \
    simd/geometry.h simd/logic.h simd/math.h simd/matrix.h simd/matrix_types.h simd/packed.h \
    simd/types.h simd/vector.h simd/vector_make.h simd/vector_types.h";

/// Apple's frameworks that have shader headers of their own.
const FRAMEWORKS: [&str; 6] = [
    "CoreImage",
    "MetalPerformancePrimitives",
    "MetalPerformanceShaders",
    "RealityKit",
    "SceneKit",
    "SwiftUI",
];

#[rustfmt::skip]
const ATTRIBUTES: &[&str] = &[
    "aligned", "always_inline", "const", "deprecated", "ext_vector_type", "fallthrough",
    "maybe_unused", "nodiscard", "noinline", "packed", "pure", "unused",
];

#[rustfmt::skip]
const FEATURES: &[&str] = &[
    "cxx_alias_templates", "cxx_alignas", "cxx_alignof", "cxx_attributes", "cxx_auto_type",
    "cxx_constexpr", "cxx_decltype", "cxx_fixed_enum", "cxx_lambdas", "cxx_nullptr",
    "cxx_range_for", "cxx_relaxed_constexpr", "cxx_rvalue_references", "cxx_static_assert",
    "cxx_strong_enums", "cxx_variable_templates", "cxx_variadic_templates",
];

const BUILTINS: &[&str] = &[
    "__builtin_assume",
    "__builtin_bit_cast",
    "__builtin_convertvector",
    "__builtin_expect",
    "__builtin_offsetof",
    "__builtin_unreachable",
];

const COMPUTED: [(&str, Computed); 14] = [
    ("__FILE__", Computed::File),
    ("__LINE__", Computed::Line),
    ("__COUNTER__", Computed::Counter),
    ("_Pragma", Computed::Pragma),
    ("__has_include", Computed::HasInclude),
    ("__has_include_next", Computed::HasInclude),
    ("__has_attribute", Computed::Has(ATTRIBUTES)),
    ("__has_cpp_attribute", Computed::Has(ATTRIBUTES)),
    ("__has_feature", Computed::Has(FEATURES)),
    ("__has_extension", Computed::Has(FEATURES)),
    ("__has_builtin", Computed::Has(BUILTINS)),
    ("__has_c_attribute", Computed::Has(&[])),
    ("__has_declspec_attribute", Computed::Has(&[])),
    ("__has_warning", Computed::Has(&[])),
];

/// The text of a built-in header.
pub(super) fn header(name: &str) -> Option<&'static str> {
    if name == "TargetConditionals.h" {
        return Some(include_str!("target_conditionals.h"));
    }
    STANDARD_HEADERS.split(' ').any(|known| known.eq_ignore_ascii_case(name)).then_some("")
}

/// The framework to which a header belongs.
pub(super) fn framework(header: &str) -> Option<&str> {
    header.split_once('/').map(|(name, _)| name).filter(|name| FRAMEWORKS.contains(name))
}

/// The macros that no option changes, and the literals in them.
pub(super) fn macros() -> (Macros, Literals) {
    static MACROS: LazyLock<(Macros, Literals)> = LazyLock::new(|| Names::forever(read_macros));
    MACROS.clone()
}

fn read_macros() -> (Macros, Literals) {
    let mut literals = Literals::default();
    let text = concat!(include_str!("compiler.h"), include_str!("predefined.h"));
    let tokens = lex(text, 0, &mut literals).expect("our headers lex");
    let mut macros = Macros::default();
    for line in tokens.chunk_by(|_, next| !next.starts_line) {
        if let [_, _, name @ Token { word: Some(word), .. }, rest @ ..] = line {
            let definition = Definition::parse(name, rest).expect("our macros are valid");
            macros.insert(*word, Arc::new(Macro::Defined(definition)));
        }
    }
    for (name, computed) in COMPUTED {
        macros.insert(Symbol::new(name), Arc::new(Macro::Computed(computed)));
    }
    (macros, literals)
}

impl Preprocessor<'_> {
    pub(super) fn define_options(&mut self) -> Result<()> {
        let options = self.options;
        self.define_text(&format!("__METAL_VERSION__ {}", options.language_version), 0)?;
        if options.language_version >= crate::versions::BFLOAT {
            self.define_text("__HAVE_BFLOAT__ 1", 0)?;
        }
        self.define_text(&format!("__FINITE_MATH_ONLY__ {}", u8::from(options.fast_math)), 0)?;
        if options.fast_math {
            self.define_text("__FAST_MATH__ 1", 0)?;
        }
        for (name, value) in &options.defines {
            let line = format!("{name} {value}");
            let text = Arc::new(Text::new("<command line>", line.clone()));
            let file = self.sources.add_file(text, Span::NONE);
            self.define_text(&line, file)?;
        }
        Ok(())
    }

    fn define_text(&mut self, text: &str, file: u32) -> Result<()> {
        let mut tokens = lex(text, file, &mut self.literals)?;
        let end = tokens.pop().unwrap_or(Token::new(Kind::End, Span::NONE));
        self.define(&end, &tokens)
    }
}
