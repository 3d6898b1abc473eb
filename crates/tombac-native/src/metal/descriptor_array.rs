//! The arrays inside descriptors, such as `colorAttachments`.

use tombac_foundation::prelude::*;

use super::Result;

/// The entries of a table of buffers, and of a vertex descriptor's attributes.
pub(super) const TABLE_LENGTH: usize = 31;

/// The elements of an array. Each is made when it is first asked for, since a program makes a pass
/// descriptor for every frame and uses one of its eight colour attachments.
pub struct Elements<T, const LENGTH: usize>(Mutex<[Option<Owned<T>>; LENGTH]>);

impl<T: Described + Default, const LENGTH: usize> Elements<T, LENGTH> {
    pub fn get(&self, index: usize) -> Result<Ref<T>> {
        let mut elements = self.0.lock();
        let element = elements.get_mut(index).ok_or_else(|| Self::past_the_end(index))?;
        Ok(element.get_or_insert_default().child())
    }

    pub fn set(&self, index: usize, value: Owned<T>) -> Result {
        *self.0.lock().get_mut(index).ok_or_else(|| Self::past_the_end(index))? = Some(value);
        Ok(())
    }

    pub fn reset(&self) {
        self.0.lock().fill(None);
    }

    /// Converts each element that was asked for. The others leave their targets as they are.
    pub fn convert<R>(
        &self,
        targets: &mut [R; LENGTH],
        convert: impl Fn(&Instance<T>) -> Result<R>,
    ) -> Result {
        for (element, target) in self.0.lock().iter().zip(targets) {
            if let Some(element) = element {
                *target = convert(element)?;
            }
        }
        Ok(())
    }

    fn past_the_end(index: usize) -> Failure {
        Failure::new(format!("the index is {index}, and the array has {LENGTH} elements"))
    }
}

impl<T, const LENGTH: usize> Default for Elements<T, LENGTH> {
    fn default() -> Self {
        Self(Mutex::new([const { None }; LENGTH]))
    }
}

impl<T: Described, const LENGTH: usize> Clone for Elements<T, LENGTH> {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.0.lock().clone()))
    }
}

/// Defines the class of an array, whose name is that of its element's class and then `Array`.
macro_rules! descriptor_array {
    ($array:ident = [$element:ident as $name:literal; $length:expr]) => {
        #[objc("@interface " $name "Array : NSObject")]
        #[derive(Clone, Default)]
        pub struct $array {
            pub elements: $crate::metal::descriptor_array::Elements<$element, { $length }>,
        }

        #[objc]
        impl $array {
            #[objc("- (" $name " *)objectAtIndexedSubscript:(NSUInteger)index")]
            fn get(&self, index: usize) -> Result<Ref<$element>> {
                self.elements.get(index)
            }

            #[objc("- (void)setObject:(" $name " *)element atIndexedSubscript:(NSUInteger)index")]
            fn set(&self, element: Owned<$element>, index: usize) -> Result {
                self.elements.set(index, element)
            }
        }
    };
}
pub(super) use descriptor_array;
