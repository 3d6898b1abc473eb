//! Writes the entry points that C calls, and the records of methods and functions.

use std::fmt::Write;

use proc_macro::TokenTree;

use crate::Result;
use crate::declaration::{Property, Signature};
use crate::item::{Attribute, Function, Parameter};

/// How a member appears in the header.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub declaration: &'a str,
    /// The variant of `Visibility`.
    pub visibility: &'static str,
}

impl<'a> Line<'a> {
    pub fn of(attribute: &'a Attribute) -> Self {
        let visibility = match () {
            () if attribute.has("hidden") => "Hidden",
            () if attribute.has("optional") => "Optional",
            () => "Shown",
        };
        Self { declaration: &attribute.declaration, visibility }
    }

    /// The line for a setter, which its getter's line declares.
    pub fn hidden(self) -> Self {
        Self { visibility: "Hidden", ..self }
    }
}

/// The record of a method that calls `callee`.
pub fn method(line: Line, signature: &Signature, rust: &Function, callee: &str) -> Result<String> {
    let entry = entry_point(signature, rust, callee, true)?;
    let body = format!("{{ {entry} x::Body::Code(x::Imp::new(entry as *const ())) }}");
    Ok(record(line, signature, &encodings(signature, rust), &body))
}

pub fn record(line: Line, signature: &Signature, encodings: &str, body: &str) -> String {
    let Line { declaration, visibility } = line;
    format!(
        "x::Member {{ declaration: {declaration:?}, visibility: x::Visibility::{visibility},
            selector: c{:?}, is_class_method: {}, types: &[{encodings}], body: {body} }},",
        signature.name, signature.is_class_method
    )
}

/// Exports a C function.
pub fn function(
    attribute: &Attribute,
    mut tokens: Vec<TokenTree>,
) -> Result<(Vec<TokenTree>, String)> {
    let signature = Signature::of_function(&attribute.declaration)?;
    let rust = Function::take(&mut tokens, "")?;
    let entry = entry_point(&signature, &rust, &format!("self::{}", rust.name), false)?;
    let member =
        record(Line::of(attribute), &signature, &encodings(&signature, &rust), "x::Body::Absent");
    let member = member.trim_end_matches(',');
    Ok((tokens, format!("{entry} ::tombac_foundation::declare!(x::Item::Function({member}));")))
}

/// The records of a method or property that is declared and refused.
pub fn refusal(declaration: &str, reason: &str) -> Result<String> {
    let line = Line { declaration, visibility: "Shown" };
    let signature = Signature::of_member(declaration)?;
    let Some(error) = signature.error_parameter() else {
        let body = format!("x::Body::Refused({reason})");
        let setter = Property::parse(declaration).ok().and_then(|property| property.setter);
        let setter = setter.map(|setter| record(line.hidden(), &setter, "", &body));
        return Ok(record(line, &signature, "", &body) + &setter.unwrap_or_default());
    };

    // The method must be called to fill in its error. The type check confirms these guesses.
    let guess = |c_type: &str| match c_type {
        _ if c_type.contains('^') => "Option<x::Block<()>>",
        _ if c_type.matches('*').count() > 1 || c_type.contains("Autoreleased") => "x::Out<x::Id>",
        _ if c_type.contains("void") => "*const ::std::ffi::c_void",
        _ if c_type.contains(['*', '<']) || c_type.ends_with("_t") => "Option<x::Id>",
        _ if c_type.ends_with("instancetype") || c_type.ends_with("id") => "Option<x::Id>",
        "BOOL" => "bool",
        "NSInteger" => "isize",
        _ => "usize",
    };
    let others = signature.parameters.iter().enumerate().filter(|&(index, _)| index != error);
    let parameters: Vec<_> = others
        .map(|(index, c_type)| Parameter {
            name: format!("argument{index}"),
            rust_type: guess(c_type).into(),
            count: None,
        })
        .collect();
    let result = format!("::std::result::Result<{}, x::Failure>", guess(&signature.result));
    let ignored: String = parameters.iter().map(|one| format!("_: {},", one.rust_type)).collect();
    let callee = format!("(|{ignored}| -> {result} {{ Err(x::Failure::new({reason})) }})");
    let rust = Function { name: String::new(), receiver: None, parameters, result };
    method(line, &signature, &rust, &callee)
}

/// The encodings of the result and the parameters, which come from their Rust types.
fn encodings(signature: &Signature, rust: &Function) -> String {
    let named = rust.parameters.len() - usize::from(signature.is_variadic);
    let encoding = |parameter: &Parameter| format!("{}::ENCODING", conversion(parameter));
    let mut list: Vec<_> = rust.parameters[..named].iter().map(encoding).collect();
    if let Some(index) = signature.error_parameter() {
        list.insert(index, "<x::Out<x::Id> as x::Argument>::ENCODING".into());
    }
    format!("{}::ENCODING, {}", result_conversion(rust), list.join(", "))
}

fn conversion(parameter: &Parameter) -> String {
    let name = if parameter.count.is_some() { "Counted" } else { "Argument" };
    format!("<{} as x::{name}>", parameter.rust_type)
}

fn result_conversion(rust: &Function) -> String {
    format!("<<{} as x::Outcome>::Value as x::Return>", rust.result)
}

/// Writes `fn entry`, which has C's calling convention and calls `callee` with Rust's types.
fn entry_point(
    signature: &Signature,
    rust: &Function,
    callee: &str,
    is_method: bool,
) -> Result<String> {
    let name = &signature.name;
    let error = signature.error_parameter();
    let named = signature.parameters.len() - usize::from(error.is_some());
    let expected = named + usize::from(signature.is_variadic);
    if rust.parameters.len() != expected {
        return Err(format!("`{name}` needs a function with {expected} parameters"));
    }

    // The parameters as C passes them.
    let named = &rust.parameters[..named];
    let raw = |one: &Parameter| (one.name.clone(), format!("{}::Raw", conversion(one)));
    let mut raw: Vec<_> = named.iter().map(raw).collect();
    if let Some(index) = error {
        raw.insert(index, ("__error".into(), "*mut x::RawId".into()));
    }
    if is_method {
        raw.splice(..0, [("__this".into(), "x::RawId".into()), ("_".into(), "usize".into())]);
    }

    // Counts are expressions of the other parameters, so those are converted first.
    let mut steps = String::new();
    let mut arguments = String::new();
    if let Some(receiver) = &rust.receiver {
        let _ = write!(steps, "let this = __call.receiver::<{receiver}>()?;");
        arguments += "this,";
    }
    for Parameter { name, rust_type, .. } in named.iter().filter(|one| one.count.is_none()) {
        let _ = write!(steps, "let {name} = x::argument::<{rust_type}>({name}, {name:?})?;");
    }
    for Parameter { name, rust_type, count } in named {
        if let Some(count) = count {
            let _ = write!(
                steps,
                "let {name} = x::counted::<{rust_type}>({name}, {count}, {name:?})?;"
            );
        }
        let _ = write!(arguments, "{name},");
    }
    if signature.is_variadic {
        arguments += "__rest";
    }

    // A method that takes its receiver as a raw pointer does its own counting.
    let counts_itself = rust.receiver.as_ref().is_some_and(|receiver| receiver.starts_with('*'));
    let role = match () {
        () if !is_method => "Function",
        () if signature.is_initializer() && !counts_itself => "Initializer",
        () if signature.is_class_method && signature.result.ends_with("instancetype") => "Factory",
        () => "Method",
    };
    let result = format!("{}::Raw", result_conversion(rust));
    let body = format!(
        "unsafe {{
            let __call = x::Call::begin({name:?}, x::Role::{role}, {}, {}, {});
            let __result = (|| {{ {steps} x::Outcome::into_result({callee}({arguments})) }})();
            __call.finish(__result)
        }}",
        signature.returns_retained,
        if is_method { "__this" } else { "x::RawId::NIL" },
        if error.is_some() { "Some(__error)" } else { "None" },
    );

    let export =
        if is_method { String::new() } else { format!("#[unsafe(export_name = {name:?})]") };
    Ok(if signature.is_variadic {
        let read = raw
            .iter()
            .map(|(name, raw)| format!("let {name}: {raw} = unsafe {{ __rest.next() }};"));
        format!(
            "unsafe extern \"C-unwind\" fn body(__rest: &'static mut x::Variadic) -> {result} {{ {} {body} }}
            ::tombac_foundation::variadic_entry!({export} entry => body);",
            read.collect::<String>()
        )
    } else {
        let list: String = raw.iter().map(|(name, raw)| format!("{name}: {raw},")).collect();
        format!("{export} unsafe extern \"C-unwind\" fn entry({list}) -> {result} {{ {body} }}")
    })
}
