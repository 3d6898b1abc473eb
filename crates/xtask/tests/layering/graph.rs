//! Finds which top modules of a crate use which others.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Mention, Source};

/// For each module and each other that it uses, the places where it does.
pub type Uses = BTreeMap<(String, String), BTreeSet<String>>;

/// Every use of one top module by another.
pub fn uses(source: &Source) -> Uses {
    let mut uses = Uses::new();
    let mut add = |mention: &Mention, used: Option<&String>| {
        if let (Some(user), Some(used)) = (mention.module.first(), used)
            && user != used
        {
            let place = format!("{} ({})", mention.place, mention.path.join("::"));
            uses.entry((user.clone(), used.clone())).or_default().insert(place);
        }
    };
    let root = root_names(source);

    let globbing = globbing_modules(source);
    for mention in source.imports.iter().map(|(import, _)| import).chain(&source.paths) {
        let name = match from_root(mention) {
            Some(path) => path.into_iter().next(),
            None if globbing.contains(&mention.module) => {
                let is_type = |name: &&String| name.starts_with(char::is_uppercase);
                mention.path.first().filter(is_type).cloned()
            }
            None => None,
        };
        add(mention, name.and_then(|name| root.get(&name)));
    }

    // A macro may be in scope through `#[macro_use]`, with no import.
    for call in &source.macro_calls {
        add(call, only_module(source.macros.iter().filter(|it| it.path == call.path)));
    }

    // Nor does a method need an import, though it may be in any module's `impl` for its type.
    let mut methods = BTreeMap::<_, Vec<_>>::new();
    source.methods.iter().for_each(|it| methods.entry(&it.path[1]).or_default().push(it));
    let is_away_from_its_type = |method: &&Mention| {
        let types = source.items.iter().filter(|item| item.path[..] == method.path[..1]);
        only_module(types).is_some_and(|home| Some(home) != method.module.first())
    };
    let by_path = source.paths.iter().filter(|mention| mention.path.len() > 1);
    for call in source.method_calls.iter().chain(by_path) {
        let Some(candidates) = call.path.last().and_then(|name| methods.get(name)) else {
            continue;
        };
        // Types aren't known here, so a name counts only if one module has all such methods.
        let owner = call.path.iter().nth_back(1).filter(|owner| *owner != "Self");
        let candidates =
            candidates.iter().copied().filter(|it| owner.is_none_or(|owner| *owner == it.path[0]));
        if let Some(module) = only_module(candidates.clone())
            && candidates.clone().all(|method| is_away_from_its_type(&method))
        {
            add(call, Some(module));
        }
    }
    uses
}

/// The top module that each name in the crate's root comes from.
fn root_names(source: &Source) -> BTreeMap<String, String> {
    let (mut names, mut globs) = (BTreeMap::new(), BTreeSet::new());
    for (import, name) in source.imports.iter().filter(|(import, _)| import.module.is_empty()) {
        let path = from_root(import).unwrap_or_else(|| import.path.clone());
        let Some(module) = path.first().filter(|it| source.modules.contains(it)) else { continue };
        if name != "*" {
            names.insert(name.clone(), module.clone());
            continue;
        }
        globs.insert(module.clone());
        for item in source.items.iter().filter(|item| item.module.first() == Some(module)) {
            names.entry(item.path[0].clone()).or_insert_with(|| module.clone());
        }
    }
    // A macro may define a type too. Of the modules that pass its name to one, it is then from the
    // one that didn't import it, with a glob of the root as the last resort.
    let imported: BTreeSet<_> =
        source.imports.iter().map(|(it, name)| (&it.module, name)).collect();
    let (globbing, mut words) = (globbing_modules(source), Vec::from_iter(&source.macro_arguments));
    words.sort_by_key(|word| globbing.contains(&word.module));
    for Mention { path, module, .. } in words {
        if let Some(top) = module.first().filter(|top| globs.contains(*top))
            && path[0].starts_with(char::is_uppercase)
            && !imported.contains(&(module, &path[0]))
        {
            names.entry(path[0].clone()).or_insert_with(|| top.clone());
        }
    }
    // An exported macro is in the root too.
    for exported in source.macros.iter().filter(|it| !it.module.is_empty()) {
        names.entry(exported.path[0].clone()).or_insert_with(|| exported.module[0].clone());
    }
    names.extend(source.modules.iter().map(|module| (module.clone(), module.clone())));
    names
}

/// The modules that import all of the root's names, and so may use any of them without a path.
fn globbing_modules(source: &Source) -> BTreeSet<&Vec<String>> {
    let is_root_glob =
        |(import, name): &&(Mention, String)| name == "*" && from_root(import) == Some(Vec::new());
    source.imports.iter().filter(is_root_glob).map(|(import, _)| &import.module).collect()
}

/// The imports from the crate's root whose origin can't be told, and which might hide a circle.
pub fn unresolved(source: &Source) -> Vec<&Mention> {
    let in_root = |mention: &&Mention| mention.module.is_empty();
    let mut known = BTreeSet::from_iter(root_names(source).into_keys());
    known.extend(source.imports.iter().filter(|it| in_root(&&it.0)).map(|it| it.1.clone()));
    let own = source.items.iter().chain(&source.macros).chain(&source.macro_arguments);
    known.extend(own.filter(in_root).map(|it| it.path[0].clone()));
    let is_unknown = |import: &&Mention| {
        from_root(import).is_some_and(|path| path.first().is_some_and(|it| !known.contains(it)))
    };
    source.imports.iter().map(|(import, _)| import).filter(is_unknown).collect()
}

/// The same path from the crate's root, if it starts with `crate`, `self` or `super`.
fn from_root(mention: &Mention) -> Option<Vec<String>> {
    let (path, module) = (&mention.path, &mention.module);
    let supers = path.iter().take_while(|segment| *segment == "super").count();
    match path.first()?.as_str() {
        "crate" => Some(path[1..].to_vec()),
        "self" => Some([module, &path[1..]].concat()),
        "super" => Some([&module[..module.len().checked_sub(supers)?], &path[supers..]].concat()),
        _ => None,
    }
}

/// The top module that has all these definitions, if there is one.
fn only_module<'a>(mut definitions: impl Iterator<Item = &'a Mention>) -> Option<&'a String> {
    let module = definitions.next()?.module.first()?;
    definitions.all(|other| other.module.first() == Some(module)).then_some(module)
}

/// An order in which each module uses only earlier ones, or else a circle among them.
pub fn sort(modules: &[String], uses: &Uses) -> Result<Vec<String>, Vec<String>> {
    let (mut sorted, mut left) = (Vec::new(), modules.to_vec());
    let needs = |user: &String, left: &[String]| {
        left.iter().find(|used| uses.contains_key(&(user.clone(), (*used).clone()))).cloned()
    };
    while let Some(free) = left.iter().position(|module| needs(module, &left).is_none()) {
        sorted.push(left.remove(free));
    }
    // Each module that is left uses another that is, so following the uses must close a circle.
    let mut trail: Vec<_> = left.first().cloned().into_iter().collect();
    while let Some(next) = trail.last().and_then(|last| needs(last, &left)) {
        if let Some(start) = trail.iter().position(|module| *module == next) {
            return Err(trail.split_off(start));
        }
        trail.push(next);
    }
    Ok(sorted)
}
