//! How one scalar of a function depends on the components of a fetched colour.

use super::number::Number;

/// The indices of the components in a set.
pub(super) fn components(set: u8) -> impl Iterator<Item = usize> + Clone {
    (0..4).filter(move |component| set >> component & 1 != 0)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lane {
    /// The followed components that it may depend on.
    pub reads: u8,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// A variable that nothing was stored to.
    Unset,
    /// It doesn't depend on them.
    Independent(Number),
    /// Exactly this component.
    Fetched(usize),
    Linear(Linear),
    /// The least or the greatest of this component and of independent numbers.
    Extreme(Extreme, usize),
    /// Whether this component is less (`Min`) or greater (`Max`) than the number.
    Comparison(Extreme, usize, Number),
    /// It depends on them in some other way.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extreme {
    Min,
    Max,
}

impl Extreme {
    pub fn opposite(self) -> Self {
        if self == Self::Min { Self::Max } else { Self::Min }
    }
}

/// An offset, plus each component times its slope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Linear {
    pub offset: Number,
    pub slopes: [Number; 4],
    /// Whether it may then be clamped to the range of a normalised attachment. Storing it does that
    /// anyway, but no more arithmetic may follow.
    pub is_clamped: bool,
    /// Whether some path ignores the components. A slope of zero does the same only if they are finite.
    pub may_replace: bool,
}

impl Linear {
    fn combine(self, other: Self, mut both: impl FnMut(Number, Number) -> Number) -> Self {
        Self {
            offset: both(self.offset, other.offset),
            slopes: std::array::from_fn(|index| both(self.slopes[index], other.slopes[index])),
            is_clamped: self.is_clamped || other.is_clamped,
            may_replace: self.may_replace || other.may_replace,
        }
    }
}

impl Lane {
    pub const UNSET: Self = Self { reads: 0, form: Form::Unset };

    pub fn independent(number: Number) -> Self {
        Self { reads: 0, form: Form::Independent(number) }
    }

    pub fn fetched(component: usize) -> Self {
        Self { reads: 1 << component, form: Form::Fetched(component) }
    }

    pub fn other(reads: u8) -> Self {
        Self { reads, form: Form::Other }
    }

    pub fn number(&self) -> Option<Number> {
        match self.form {
            Form::Independent(number) => Some(number),
            _ => None,
        }
    }

    pub fn linear(&self) -> Option<Linear> {
        let (offset, component) = match self.form {
            Form::Linear(linear) => return Some(linear),
            Form::Independent(number) => (number, None),
            Form::Fetched(component) => (Number::ZERO, Some(component)),
            _ => return None,
        };
        let slope = |index| if component == Some(index) { Number::ONE } else { Number::ZERO };
        let slopes = std::array::from_fn(slope);
        Some(Linear { offset, slopes, is_clamped: false, may_replace: false })
    }

    /// The component, if this is that component or its `kind` of extreme.
    pub fn extreme(&self, kind: Extreme) -> Option<usize> {
        match self.form {
            Form::Fetched(component) => Some(component),
            Form::Extreme(own, component) if own == kind => Some(component),
            _ => None,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        if let (Some(a), Some(b)) = (self.number(), other.number()) {
            return Self::independent(a + b);
        }
        let sum = self.linear().zip(other.linear()).map(|(a, b)| a.combine(b, |a, b| a + b));
        Self::of_arithmetic(self.reads | other.reads, sum)
    }

    pub fn times(self, other: Self) -> Self {
        let (factor, scaled) = match (self.number(), other.number()) {
            (Some(a), Some(b)) => return Self::independent(a * b),
            (Some(factor), None) => (factor, other),
            (None, Some(factor)) => (factor, self),
            (None, None) => return Self::other(self.reads | other.reads),
        };
        let product = scaled.linear().map(|it| it.combine(it, |number, _| number * factor));
        Self::of_arithmetic(scaled.reads, product)
    }

    pub fn negated(self) -> Self {
        self.times(Self::independent(-Number::ONE))
    }

    fn of_arithmetic(reads: u8, result: Option<Linear>) -> Self {
        let result = result.filter(|linear| !linear.is_clamped);
        Self { reads, form: result.map_or(Form::Other, Form::Linear) }
    }

    /// What is known of a value that is either `self` or `other`, by a choice that doesn't depend on
    /// the components. `either` says the same of two numbers.
    pub fn merge(self, other: Self, either: &mut dyn FnMut(Number, Number) -> Number) -> Self {
        let reads = self.reads | other.reads;
        let extreme = |kind| {
            let component = self.extreme(kind).filter(|&it| other.extreme(kind) == Some(it))?;
            Some(Form::Extreme(kind, component))
        };
        let form = match (self.form, other.form) {
            (Form::Unset, form) | (form, Form::Unset) => form,
            (Form::Independent(a), Form::Independent(b)) => Form::Independent(either(a, b)),
            (a, b) if a == b => a,
            _ => match self.linear().zip(other.linear()) {
                Some((a, b)) => {
                    let mut merged = a.combine(b, either);
                    merged.may_replace |= self.reads == 0 || other.reads == 0;
                    Form::Linear(merged)
                }
                None => extreme(Extreme::Min).or(extreme(Extreme::Max)).unwrap_or(Form::Other),
            },
        };
        Self { reads, form }
    }

    /// `condition ? then : otherwise`.
    pub fn select(condition: Self, then: Self, otherwise: Self) -> Self {
        let reads = condition.reads | then.reads | otherwise.reads;
        match condition.form {
            Form::Independent(truth) if truth == Number::ZERO => otherwise,
            Form::Independent(truth) => {
                then.merge(otherwise, &mut |a, b| Number::choose(truth, a, b))
            }
            // Two values of another form may look alike and still differ.
            _ if then == otherwise
                && matches!(then.form, Form::Independent(_) | Form::Fetched(_)) =>
            {
                then
            }
            // `fetched < x ? fetched : x` is the lesser, and with the two swapped it is the greater.
            Form::Comparison(kind, component, bound) => {
                let (fetched, bound) = (Self::fetched(component), Self::independent(bound));
                let form = match (then, otherwise) {
                    pair if pair == (fetched, bound) => Form::Extreme(kind, component),
                    pair if pair == (bound, fetched) => Form::Extreme(kind.opposite(), component),
                    _ => Form::Other,
                };
                Self { reads, form }
            }
            _ => Self::other(reads),
        }
    }
}
