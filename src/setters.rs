//! The methods of a builder that only store their argument.

/// `name(argument: Type) => field = value;` for each method, under its documentation. Without
/// the arrow, the argument goes into the field of the same name.
macro_rules! setters {
    ($(
        $(#[$doc:meta])*
        $name:ident($argument:ident: $kind:ty) $(=> $($field:ident).+ = $value:expr)?;
    )*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $argument: $kind) -> Self {
            $crate::setters::setters!(@store self, $argument $(, $($field).+ = $value)?);
            self
        }
    )*};
    (@store $this:ident, $argument:ident) => { $this.$argument = $argument };
    (@store $this:ident, $argument:ident, $($field:ident).+ = $value:expr) => {
        $this.$($field).+ = $value
    };
}
pub(crate) use setters;
