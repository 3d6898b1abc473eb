//! Functions, and the ways to take one from a library.

use tombac_foundation::prelude::*;

use super::Library;
use super::constants::{FunctionConstant, FunctionConstantValues};
use crate::metal::failure::{compile_failure, object_and_error};
use crate::metal::types::*;
use crate::metal::{Device, Result, forward_label};

#[objc("@protocol MTLFunction <NSObject>")]
pub struct Function {
    pub raw: tombac::Function,
    #[objc("@property (readonly) id<MTLDevice> device")]
    pub device: Ref<Device>,
    /// The name of `raw`, unless its descriptor gave another.
    #[objc("@property (readonly) NSString *name")]
    name: String,
}
forward_label!(Function);

#[objc("@interface MTLFunctionDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct FunctionDescriptor {
    #[objc("@property (copy) NSString *name")]
    name: Property<Option<String>>,
    #[objc("@property (copy) NSString *specializedName")]
    specialized_name: Property<Option<String>>,
    #[objc("@property (copy) MTLFunctionConstantValues *constantValues")]
    constant_values: Property<Owned<FunctionConstantValues>>,
    #[objc("@property MTLFunctionOptions options")]
    options: Property<MTLFunctionOptions>,
}

#[objc]
impl FunctionDescriptor {
    #[objc("+ (MTLFunctionDescriptor *)functionDescriptor")]
    fn new() -> Self {
        Self::default()
    }
}

/// Defines one of the two classes for an `[[attribute(n)]]`, which have the same properties.
macro_rules! attribute_class {
    ($class:ident as $name:literal) => {
        #[objc("@interface " $name " : NSObject")]
        pub struct $class {
            raw: tombac::VertexAttribute,
        }

        readonly_properties! { $class as it:
            "NSString *name" name: String = it.raw.name.clone();
            "NSUInteger attributeIndex" index: usize = it.raw.attribute_index;
            "MTLDataType attributeType" data_type: MTLDataType = it.raw.attribute_type.into();
            "BOOL active", "isActive" is_active: bool = true;
            "BOOL patchData", "isPatchData" is_patch_data: bool = false;
            "BOOL patchControlPointData", "isPatchControlPointData" is_control_point: bool = false;
        }
    };
}
attribute_class!(VertexAttribute as "MTLVertexAttribute");
attribute_class!(Attribute as "MTLAttribute");

readonly_properties! { Function as function:
    "MTLFunctionType functionType" kind: MTLFunctionType = function.raw.function_type().into();
    "MTLFunctionOptions options" options: MTLFunctionOptions = MTLFunctionOptions::None;
    "MTLPatchType patchType" patch_type: MTLPatchType = MTLPatchType::None;
    "NSInteger patchControlPointCount" control_point_count: isize = -1;
}

#[objc]
impl Function {
    #[objc("@property (readonly) NSArray<MTLVertexAttribute *> *vertexAttributes")]
    fn vertex_attributes(&self) -> Result<Vec<VertexAttribute>> {
        Ok(self.raw.vertex_attributes()?.into_iter().map(|raw| VertexAttribute { raw }).collect())
    }

    #[objc("@property (readonly) NSArray<MTLAttribute *> *stageInputAttributes")]
    fn stage_input_attributes(&self) -> Result<Vec<Attribute>> {
        Ok(self.raw.vertex_attributes()?.into_iter().map(|raw| Attribute { raw }).collect())
    }

    #[objc(
        "@property (readonly) NSDictionary<NSString *, MTLFunctionConstant *> \
         *functionConstantsDictionary"
    )]
    fn constants(&self) -> Result<Pairs<String, FunctionConstant>> {
        let constants = self.raw.function_constants()?.into_iter();
        Ok(Pairs(constants.map(|raw| (raw.name.clone(), FunctionConstant { raw })).collect()))
    }
}

type FunctionHandler = Block<(Option<Function>, Option<Error>)>;

#[objc]
impl Library {
    /// As in Metal, a function that doesn't exist is nil with no message, as programs probe names.
    #[objc("- (id<MTLFunction>)newFunctionWithName:(NSString *)name")]
    fn new_function(&self, name: String) -> Result<Option<Function>> {
        match self.raw.new_function(&name) {
            Err(error) if error.kind() == tombac::ErrorKind::NotFound => Ok(None),
            raw => Ok(Some(Function { raw: raw?, device: self.device.clone(), name })),
        }
    }

    #[objc(
        "- (id<MTLFunction>)newFunctionWithName:(NSString *)name \
         constantValues:(MTLFunctionConstantValues *)values error:(NSError **)error"
    )]
    fn new_specialized(
        &self,
        name: String,
        values: Option<&FunctionConstantValues>,
    ) -> Result<Function> {
        let values = values.map(FunctionConstantValues::to_tombac).unwrap_or_default();
        let raw = self.raw.new_function_with_constants(&name, &values).map_err(compile_failure)?;
        Ok(Function { raw, device: self.device.clone(), name })
    }

    #[objc(
        "- (id<MTLFunction>)newFunctionWithDescriptor:(MTLFunctionDescriptor *)descriptor \
         error:(NSError **)error"
    )]
    fn new_described(&self, descriptor: &FunctionDescriptor) -> Result<Function> {
        let name = descriptor.name.get().unwrap_or_default();
        let function = self.new_specialized(name, Some(&descriptor.constant_values.child()))?;
        Ok(Function {
            name: descriptor.specialized_name.get().unwrap_or(function.name),
            ..function
        })
    }

    #[objc(
        "- (void)newFunctionWithName:(NSString *)name \
         constantValues:(MTLFunctionConstantValues *)values \
         completionHandler:(void (^)(id<MTLFunction>, NSError *))handler"
    )]
    fn new_specialized_async(
        &self,
        name: String,
        values: Option<&FunctionConstantValues>,
        handler: FunctionHandler,
    ) {
        self.specialize_async(&name, name.clone(), values, handler);
    }

    #[objc(
        "- (void)newFunctionWithDescriptor:(MTLFunctionDescriptor *)descriptor \
         completionHandler:(void (^)(id<MTLFunction>, NSError *))handler"
    )]
    fn new_described_async(&self, descriptor: &FunctionDescriptor, handler: FunctionHandler) {
        let name = descriptor.name.get().unwrap_or_default();
        let new_name = descriptor.specialized_name.get().unwrap_or_else(|| name.clone());
        self.specialize_async(&name, new_name, Some(&descriptor.constant_values.child()), handler);
    }

    fn specialize_async(
        &self,
        name: &str,
        new_name: String,
        values: Option<&FunctionConstantValues>,
        handler: FunctionHandler,
    ) {
        let values = values.map(FunctionConstantValues::to_tombac).unwrap_or_default();
        let device = self.device.clone();
        self.raw.new_function_with_constants_async(name, &values, move |raw| {
            let made = raw.map(|raw| Function { raw, device, name: new_name });
            handler.call(object_and_error(made.map_err(compile_failure)));
        });
    }
}
