//! The engine refuses an intermediate form that is ill typed. Each case breaks one rule.

use simlens_sem_engine::ir::*;
use simlens_sem_engine::{Mode, primitives, try_program};
use simlens_sim::{Capture, RunSettings, Site};

/// A model with a record, a constant, and the classes `a` and `b`, of which `a` has a variable.
fn model() -> Model {
    let initialiser = |owner| {
        let mut function = Function {
            owner,
            ..Function::default()
        };
        function.body = integer(&mut function);
        function
    };
    let variable = |initialiser| Variable {
        name: "v".into(),
        ty: Type::Integer,
        mutable: false,
        site: Site::default(),
        initialiser: FunctionId(initialiser),
    };
    let class = |owner: u32, members| Class {
        name: "c".into(),
        kind: ClassKind::Resource,
        site: Site::default(),
        owners: vec![OwnerId(owner)],
        members,
        has_tuple_space: false,
        shape: Shape::default(),
        activities: Vec::new(),
        transitions: Vec::new(),
    };
    Model {
        records: vec![Record {
            name: "Pair".into(),
            fields: vec![("x".into(), Type::Integer), ("y".into(), Type::Integer)],
        }],
        globals: vec![variable(0)],
        members: vec![variable(1)],
        owners: vec!["a".into(), "b".into()],
        classes: vec![class(0, vec![MemberId(0)]), class(1, Vec::new())],
        functions: vec![initialiser(None), initialiser(Some(OwnerId(0)))],
        ..Model::default()
    }
}

fn add(function: &mut Function, kind: ExprKind, ty: Type) -> ExprId {
    function.add(kind, ty, Site::default())
}

fn integer(function: &mut Function) -> ExprId {
    add(
        function,
        ExprKind::Constant(Constant::Integer(7)),
        Type::Integer,
    )
}

fn null(function: &mut Function) -> ExprId {
    add(function, ExprKind::Constant(Constant::Null), Type::Object)
}

fn list(function: &mut Function) -> ExprId {
    let elements = vec![integer(function)];
    add(
        function,
        ExprKind::List(elements),
        Type::list(Type::Integer),
    )
}

fn head(function: &mut Function, list: ExprId, ty: Type) -> ExprId {
    let at = Position::End(End::Head);
    add(function, ExprKind::Element { list, at }, ty)
}

fn primitive(function: &mut Function, name: &str, arguments: Vec<ExprId>, ty: Type) -> ExprId {
    let primitive = primitives::find(name).unwrap();
    add(
        function,
        ExprKind::Primitive {
            primitive,
            arguments,
        },
        ty,
    )
}

fn member_of(function: &mut Function, object: ExprId) -> ExprId {
    let member = MemberId(0);
    add(function, ExprKind::Member { object, member }, Type::Integer)
}

type Query = fn(&mut Function) -> ExprId;

fn with_query(query: Query) -> Model {
    let (mut model, mut function) = (model(), Function::default());
    function.body = query(&mut function);
    model.queries.push(FunctionId::new(model.functions.len()));
    model.functions.push(function);
    model
}

#[track_caller]
fn assert_refused(model: &Model, rule: &str) {
    for mode in [Mode::Native, Mode::Interpreter] {
        let Err(fault) = try_program(model.clone(), mode) else {
            panic!("a model was taken that breaks the rule {rule:?}");
        };
        assert!(fault.message.contains(rule), "no {rule:?} in {fault:?}");
    }
}

#[test]
fn a_well_typed_form_runs() {
    let model = with_query(|f| {
        let list = list(f);
        head(f, list, Type::Integer)
    });
    let (program, mut host) = (
        try_program(model, Mode::Native).unwrap(),
        Capture::default(),
    );
    simlens_sim::run(
        &mut *program.start(&RunSettings::default()).unwrap(),
        &mut host,
    );
    assert_eq!(host.output, "7\n");
}

#[test]
fn ill_typed_expressions_are_refused() {
    let cases: &[(&str, Query)] = &[
        // An integer would be followed as a reference.
        ("indexed as its kind", |f| {
            let number = integer(f);
            head(f, number, Type::Integer)
        }),
        ("the type that its place needs", |f| {
            add(f, ExprKind::Constant(Constant::Integer(7)), Type::String)
        }),
        ("the type that its place needs", |f| {
            let list = list(f);
            head(f, list, Type::list(Type::Integer))
        }),
        ("only a function can be called", |f| {
            let (callee, arguments) = (integer(f), Vec::new());
            add(f, ExprKind::CallValue { callee, arguments }, Type::Void)
        }),
        ("operands of its types", |f| {
            let sum = ExprKind::Binary(BinaryOp::Add, integer(f), list(f));
            add(f, sum, Type::Integer)
        }),
        ("fit its signature", |f| {
            let arguments = vec![list(f)];
            primitive(f, "FieldWidth", arguments, Type::Integer)
        }),
        ("fit its signature", |f| {
            let arguments = vec![integer(f), null(f), list(f)];
            primitive(f, "SetNth", arguments, Type::Void)
        }),
        ("fit its signature", |f| {
            primitive(f, "Size", Vec::new(), Type::Integer)
        }),
        // A word would be read that was never written.
        ("each field once", |f| {
            let fields = vec![(0, integer(f)), (0, integer(f))];
            add(f, ExprKind::Record(fields), Type::Record(RecordId(0)))
        }),
        ("the type that its place needs", |f| {
            let condition = add(
                f,
                ExprKind::Constant(Constant::Boolean(false)),
                Type::Boolean,
            );
            let (then, otherwise) = (list(f), None);
            add(
                f,
                ExprKind::If {
                    condition,
                    then,
                    otherwise,
                },
                Type::list(Type::Integer),
            )
        }),
        ("within its scope", |f| {
            let (local, value) = (f.add_local("n", Type::Integer), integer(f));
            let definition = add(f, ExprKind::Let { local, value }, Type::Void);
            let inner = add(f, ExprKind::Block(vec![definition]), Type::Void);
            let read = add(f, ExprKind::Local(local), Type::Integer);
            add(f, ExprKind::Block(vec![inner, read]), Type::Integer)
        }),
        // A column would be read that the object's class does not have.
        ("known to have the member", |f| {
            let object = null(f);
            member_of(f, object)
        }),
        ("known to have the member", |f| {
            let (object, owner) = (null(f), OwnerId(1));
            let object = add(f, ExprKind::Through { object, owner }, Type::Object);
            member_of(f, object)
        }),
        ("needs an owner", |f| add(f, ExprKind::This, Type::Object)),
        ("must have a receiver", |f| {
            let (function, receiver, arguments) = (FunctionId(1), None, Vec::new());
            add(
                f,
                ExprKind::Call {
                    function,
                    receiver,
                    arguments,
                },
                Type::Integer,
            )
        }),
        ("an argument for each parameter", |f| {
            let (function, receiver, arguments) = (FunctionId(0), None, vec![integer(f)]);
            add(
                f,
                ExprKind::Call {
                    function,
                    receiver,
                    arguments,
                },
                Type::Integer,
            )
        }),
        ("can be assigned", |f| {
            let (place, value) = (
                add(f, ExprKind::Global(GlobalId(0)), Type::Integer),
                integer(f),
            );
            add(f, ExprKind::Assign { place, value }, Type::Void)
        }),
        ("in range", |f| {
            add(f, ExprKind::Global(GlobalId(1)), Type::Integer)
        }),
        ("in range", |f| {
            add(
                f,
                ExprKind::Constant(Constant::Class(ClassId(2))),
                Type::Class,
            )
        }),
        ("in range", |_| ExprId(0)),
        ("used once", |f| {
            add(f, ExprKind::Statement(ExprId(0)), Type::Void)
        }),
    ];
    for (rule, query) in cases {
        assert_refused(&with_query(*query), rule);
    }
}

#[test]
fn ill_typed_definitions_are_refused() {
    type Damage = fn(&mut Model);
    let cases: &[(&str, Damage)] = &[
        ("the type that it expects", |model| {
            model.globals[0].ty = Type::String
        }),
        ("the type that it expects", |model| {
            model.classes[0].shape.size = Some(FunctionId(0))
        }),
        ("must belong to the object", |model| {
            model.globals[0].initialiser = FunctionId(1)
        }),
        ("must belong to the object", |model| {
            model.classes[1].members.push(MemberId(0))
        }),
        ("each owner and member once", |model| {
            model.classes[0].members.push(MemberId(0))
        }),
        ("must be a world class", |model| {
            model.world = Some(ClassId(0))
        }),
        ("no parameters", |model| {
            let parameter = model.functions[0].add_local("p", Type::Integer);
            model.functions[0].parameters.push(parameter);
        }),
        ("in range", |model| {
            let (from, to, condition, site) = (None, Some(0), None, Site::default());
            model.classes[0].transitions.push(Transition {
                from,
                to,
                condition,
                site,
            });
        }),
    ];
    for (rule, damage) in cases {
        let mut model = model();
        damage(&mut model);
        assert_refused(&model, rule);
    }
}
