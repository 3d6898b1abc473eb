//! Which of two function templates is more specialised: C++'s [temp.func.order].

use super::deduce::{Deduction, Match};
use crate::ast::{Qualifiers, RefQualifier};
use crate::problem::Result;
use crate::sema::Sema;
use crate::sema::candidate::Compared;
use crate::types::{Arg, Kind, TemplateId, Ty};

impl Sema {
    pub(in crate::sema) fn is_more_specialized(
        &mut self,
        a: TemplateId,
        b: TemplateId,
        compared: Compared,
    ) -> bool {
        let (Ok(first), Ok(second)) =
            (self.compared_types(a, b, compared), self.compared_types(b, a, compared))
        else {
            return false;
        };
        // Clang finds `List<int, Rest...>` more specialised than `List<T>`, and weighs the kinds of
        // references only between like types. So packs and references count only in a tie.
        for is_lenient in [true, false] {
            let forwards = self.is_as_specialized((a, &first), (b, &second), is_lenient);
            if !forwards || !self.is_as_specialized((b, &second), (a, &first), is_lenient) {
                return forwards;
            }
        }
        self.ends_in_pack(b) && !self.ends_in_pack(a)
    }

    fn compared_types(
        &mut self,
        template: TemplateId,
        rival: TemplateId,
        compared: Compared,
    ) -> Result<Vec<Arg>> {
        let pattern = self.function_pattern(template)?;
        let (parameters, result) = pattern.split_at(pattern.len().saturating_sub(1));
        Ok(match compared {
            Compared::Result => result.to_vec(),
            Compared::Signature => [result, parameters].concat(),
            Compared::Arguments(count) => {
                // Against an operator that is no method, the object counts as a first parameter.
                let method =
                    |id| self.function_template_of(id).and_then(|function| function.method);
                let object =
                    method(template).filter(|_| method(rival).is_none()).and_then(|method| {
                        Some((
                            self.object_type(method)?,
                            method.ref_qualifier == Some(RefQualifier::Rvalue),
                        ))
                    });
                let object =
                    object.map(|(ty, is_rvalue)| Arg::Type(self.types.reference(ty, is_rvalue)));
                object.into_iter().chain(parameters.iter().copied()).take(count).collect()
            }
        })
    }

    /// Whether the arguments of `general` can be deduced from the types of `special`.
    fn is_as_specialized(
        &mut self,
        special: (TemplateId, &[Arg]),
        general: (TemplateId, &[Arg]),
        is_lenient: bool,
    ) -> bool {
        let [own, other] = [special.1, general.1]
            .map(|types| types.iter().map(|&arg| self.bare(arg)).collect::<Vec<_>>());
        let mut deduction =
            Deduction::new(general.0, vec![None; self.template(general.0).parameters.len()]);
        deduction.is_lenient = is_lenient;
        // Of two references to the same type, the one that binds less is the more specialised.
        self.match_list(&other, &own, &mut deduction, Match::Exact)
            && (0..own.len().min(other.len())).all(|index| {
                is_lenient
                    || !self.binds_less(general.1[index], special.1[index])
                    || !self.covers(special.0, &own[index..=index], &other[index..=index])
            })
    }

    /// A parameter's type without its reference, and without the qualifiers that then remain.
    fn bare(&mut self, arg: Arg) -> Arg {
        match arg {
            Arg::Type(ty) => Arg::Type(self.types.without_reference(ty).unqualified()),
            Arg::Expansion(inner) => {
                let inner = self.bare(self.types.list(inner)[0]);
                Arg::Expansion(self.types.intern_list(&[inner]))
            }
            _ => arg,
        }
    }

    /// Whether both are references, and only `a` is an lvalue reference or `a` is more qualified.
    fn binds_less(&self, a: Arg, b: Arg) -> bool {
        let (Some((a, a_is_rvalue)), Some((b, b_is_rvalue))) =
            (self.reference_in(a), self.reference_in(b))
        else {
            return false;
        };
        let [a, b] = [a, b].map(|it| [it.is_const, it.is_volatile, it.space.is_some()]);
        let is_more_qualified = a != b && a.iter().zip(b).all(|(&a, b)| a >= b);
        if a_is_rvalue == b_is_rvalue { is_more_qualified } else { b_is_rvalue }
    }

    /// The qualifiers of what a reference refers to, and whether it is an rvalue reference.
    fn reference_in(&self, arg: Arg) -> Option<(Qualifiers, bool)> {
        match arg {
            Arg::Type(Ty { kind: Kind::Reference { to, is_rvalue }, .. }) => {
                Some((self.types.get(to).qualifiers, is_rvalue))
            }
            Arg::Expansion(inner) => self.reference_in(self.types.list(inner)[0]),
            _ => None,
        }
    }

    fn ends_in_pack(&self, template: TemplateId) -> bool {
        let last = self
            .function_template_of(template)
            .and_then(|function| function.written.parameters.last());
        last.is_some_and(|parameter| parameter.is_pack)
    }
}
