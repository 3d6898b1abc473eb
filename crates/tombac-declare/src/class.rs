//! Structs as classes, their fields as properties, and `impl` blocks as their methods.

use proc_macro::{Delimiter, TokenTree};

use crate::Result;
use crate::declaration::{Property, Signature, declared_name};
use crate::item::{self, Attribute, Function, Parameter};
use crate::member::{self, Line};

/// Describes a struct as the state of a class, or of the private class behind a protocol.
pub fn structure(
    attribute: &Attribute,
    mut tokens: Vec<TokenTree>,
) -> Result<(Vec<TokenTree>, String)> {
    let owner = tokens[item::position(&tokens, "struct")? + 1].to_string();
    let mut code = class(attribute, &owner)?;

    let last = tokens.len() - 1;
    let Some(body) = item::group(&tokens[last], Delimiter::Brace) else {
        return Ok((tokens, code));
    };
    let mut fields = item::split_at_commas(body);
    let (mut members, mut defaults, mut has_default) = (String::new(), String::new(), false);
    for field in &mut fields {
        let attribute = Attribute::take(field)?;
        let (name, rust_type) = item::name_and_type(field, &owner).ok_or("expected a field")?;
        let default = attribute.as_ref().and_then(|attribute| attribute.value("default"));
        has_default |= default.is_some();
        defaults += &match default {
            None => format!("{name}: Default::default(),"),
            Some(value) if rust_type.starts_with("Property<") => {
                format!("{name}: x::Property::new({value}),")
            }
            Some(value) => format!("{name}: {value},"),
        };
        if let Some(attribute) = attribute.filter(|attribute| !attribute.declaration.is_empty()) {
            members += &accessors(&attribute, &owner, &name, &rust_type)?;
        }
    }
    item::replace_contents(&mut tokens[last], item::join_with_commas(fields));

    if has_default {
        code += &format!(
            "impl Default for {owner} {{ fn default() -> Self {{ Self {{ {defaults} }} }} }}"
        );
    }
    Ok((tokens, code + &register_members(&owner, &members)))
}

/// Describes the functions of an `impl` that have a declaration.
pub fn methods(mut tokens: Vec<TokenTree>) -> Result<(Vec<TokenTree>, String)> {
    let last = tokens.len() - 1;
    let owner = item::text(&tokens[item::position(&tokens, "impl")? + 1..last]);
    let body = item::group(&tokens[last], Delimiter::Brace).ok_or("expected a body")?;
    let mut items = item::split_items(body);

    let mut members = String::new();
    let mut awaited_setter: Option<(String, Signature)> = None;
    for tokens in &mut items {
        let Some(attribute) = Attribute::take(tokens)? else { continue };
        let rust = Function::take(tokens, &owner)?;
        let callee = format!("<{owner}>::{}", rust.name);
        // One function may serve several methods, such as `+stringWith...` and `-initWith...`.
        let mut others = String::new();
        while let Some(other) = Attribute::take(tokens)? {
            let signature = Signature::of_member(&other.declaration)?;
            others += &member::method(Line::of(&other), &signature, &rust, &callee)?;
        }
        match (attribute.has("setter"), awaited_setter.take()) {
            (true, Some((declaration, setter))) => {
                let line = Line { declaration: &declaration, visibility: "Hidden" };
                members += &member::method(line, &setter, &rust, &callee)?;
            }
            (true, None) => return Err(format!("`{}` follows no writable property", rust.name)),
            (false, Some((declaration, _))) => {
                return Err(format!("`{declaration}` has no setter"));
            }
            (false, None) => {
                let signature = Signature::of_member(&attribute.declaration)?;
                members += &member::method(Line::of(&attribute), &signature, &rust, &callee)?;
                let setter = Property::parse(&attribute.declaration).ok().and_then(|it| it.setter);
                awaited_setter = setter.map(|setter| (attribute.declaration, setter));
            }
        }
        members += &others;
    }
    if let Some((declaration, _)) = awaited_setter {
        return Err(format!("`{declaration}` has no setter"));
    }
    item::replace_contents(&mut tokens[last], items.concat());
    Ok((tokens, register_members(&owner, &members)))
}

pub fn register_members(owner: &str, members: &str) -> String {
    format!(
        "::tombac_foundation::declare!(x::Item::Members {{
            class: <{owner} as x::Described>::description, members: &[{members}] }});"
    )
}

/// The class's symbols, its record, and the traits that let its struct cross the boundary.
fn class(attribute: &Attribute, owner: &str) -> Result<String> {
    let declaration = &attribute.declaration;
    let name = declared_name(declaration)?;
    let (is_hidden, is_counted) = (attribute.has("hidden"), !attribute.has("uncounted"));
    let export = |prefix: &str| format!("#[unsafe(export_name = \"{prefix}_$_{name}\")]");
    let (class_symbol, metaclass_symbol) = match attribute.value("symbol") {
        Some(symbol) => (format!("#[unsafe(export_name = {symbol})]"), String::new()),
        None if is_hidden || declaration.starts_with("@protocol") => Default::default(),
        None => (export("OBJC_CLASS"), export("OBJC_METACLASS")),
    };
    let initial = match attribute.value("initial") {
        Some(function) => format!("{function}(object)"),
        None => "(&x::Probe::<Self>::NEW).default_value()".into(),
    };
    Ok(format!(
        "use x::{{WithClone, WithDefault, Without}};
        {class_symbol} static CLASS: x::Class = x::Class::empty();
        {metaclass_symbol} static METACLASS: x::Class = x::Class::empty();
        static DESCRIPTION: x::ClassDescription = x::ClassDescription {{
            declaration: {declaration:?}, name: {name:?}, class: &CLASS, metaclass: &METACLASS,
            is_hidden: {is_hidden}, is_counted: {is_counted},
        }};
        ::tombac_foundation::declare!(x::Item::Class(&DESCRIPTION));
        impl x::Described for {owner} {{
            const CLASS: *const x::Class = &raw const CLASS;
            fn description() -> &'static x::ClassDescription {{ &DESCRIPTION }}
            fn initial(object: &x::Object) -> Option<Self> {{ {initial} }}
        }}
        impl x::State for {owner} {{
            fn duplicate(&self) -> Option<Box<dyn x::State>> {{
                Some(Box::new((&x::Probe::<Self>::NEW).cloned_value(self)?))
            }}
        }}
        impl x::Return for {owner} {{
            type Raw = x::RawId;
            const ENCODING: x::Encoding = x::Encoding::OBJECT;
            fn into_raw(self, call: &x::Call) -> x::RawId {{ call.give_state(self) }}
        }}"
    ))
}

/// The getter and setter of a property that is kept in a field.
fn accessors(attribute: &Attribute, owner: &str, field: &str, rust_type: &str) -> Result<String> {
    let property = Property::parse(&attribute.declaration)?;
    let line = Line::of(attribute);
    let inside = |outer: &str, text: &'_ str| {
        Some(text.strip_prefix(outer)?.strip_prefix('<')?.strip_suffix('>')?.to_string())
    };
    let stored = inside("Property", rust_type);
    let child = inside("Owned", stored.as_deref().unwrap_or(rust_type));
    let (result, read) = match (&stored, child) {
        (_, Some(child)) => (format!("x::Ref<{child}>"), "child"),
        (Some(stored), None) => (stored.clone(), "get"),
        (None, None) => (rust_type.into(), "clone"),
    };
    let receiver = Some(format!("&'static {owner}"));
    let getter = Function { name: field.into(), receiver, parameters: Vec::new(), result };
    let callee = format!("(|this: &{owner}| this.{field}.{read}())");
    let mut members = member::method(line, &property.getter, &getter, &callee)?;

    if let Some(signature) = &property.setter {
        let stored = stored.ok_or(format!("`{field}` is writable, so it must be a `Property`"))?;
        // Strings, arrays and blocks are copied by their conversion. A reference is not.
        let is_reference = ["Id", "Option<Id>"].contains(&&*stored)
            || stored.trim_start_matches("Option<").starts_with("Ref<");
        let (rust_type, value) = match property.copies && is_reference {
            true => (format!("x::Copied<{stored}>"), "value.0"),
            false => (stored, "value"),
        };
        let callee = format!("(|this: &{owner}, value: {rust_type}| this.{field}.set({value}))");
        let parameters = vec![Parameter { name: "value".into(), rust_type, count: None }];
        let setter = Function { parameters, result: "()".into(), ..getter };
        members += &member::method(line.hidden(), signature, &setter, &callee)?;
    }
    Ok(members)
}
