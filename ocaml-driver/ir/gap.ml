type value =
  | Cyclic_value
  | Caught_exception
  | Exception_argument of string
  | Array_element
  | Flat_element
  | Atomic_location

type construct =
  | Method_call
  | Object
  | Effect
  | Domain
  | Local_functor
  | Local_functor_application
  | Local_recursive_module
  | Local_class
  | Probabilistic_choice
  | Recursive_lazy
  | Too_many_orders
  | Too_many_alternatives
  | Malformed_tick

type definition = Undefined | Recursive_value | First_class_module | Abstract_type | Extensible_type

let value : value -> Json.t = function
  | Cyclic_value -> String "CyclicValue"
  | Caught_exception -> String "CaughtException"
  | Exception_argument name -> Variant ("ExceptionArgument", String name)
  | Array_element -> String "ArrayElement"
  | Flat_element -> String "FlatElement"
  | Atomic_location -> String "AtomicLocation"

let construct : construct -> Json.t = function
  | Method_call -> String "MethodCall"
  | Object -> String "Object"
  | Effect -> String "Effect"
  | Domain -> String "Domain"
  | Local_functor -> String "LocalFunctor"
  | Local_functor_application -> String "LocalFunctorApplication"
  | Local_recursive_module -> String "LocalRecursiveModule"
  | Local_class -> String "LocalClass"
  | Probabilistic_choice -> String "ProbabilisticChoice"
  | Recursive_lazy -> String "RecursiveLazy"
  | Too_many_orders -> String "TooManyOrders"
  | Too_many_alternatives -> String "TooManyAlternatives"
  | Malformed_tick -> String "MalformedTick"

let obstacle : definition -> Json.t = function
  | Undefined -> String "Undefined"
  | Recursive_value -> String "RecursiveValue"
  | First_class_module -> String "FirstClassModule"
  | Abstract_type -> String "AbstractType"
  | Extensible_type -> String "ExtensibleType"

let definition gap = Json.Variant ("Opaque", obstacle gap)
