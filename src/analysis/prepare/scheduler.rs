//! Finds an RTOS by the functions that create its tasks and start them.
//!
//! Switching between tasks is not modelled. A kernel starts a task from a stack frame that it has
//! made up, so no call leads there. Each task is therefore called here, as if it were `main`.

use super::expand::address_taken;
use super::handlers::{Handler, HandlerId};
use super::synthetic;
use crate::ir::{
    Action, BlockId, Body, Definition, Exit, ExprId, FunctionId, Instruction, ObjectId, Omission,
    Op, PatchValue, Place, Program, Scalar, ScalarKind, SpanId, Storage, Table, Writer,
};
use crate::target::Target;

/// A kernel's name, the functions that start its scheduler, those that create a task, and how far
/// after the task's function they take its argument. These are link names, so where the documented
/// name is a macro, what it stands for is listed. A `*` stands for any ending, as embOS has one for
/// each build of its library.
#[rustfmt::skip]
const KERNELS: &[(&str, &str, &str, Option<usize>)] = &[
    ("CMSIS-RTOS", "osKernelStart", "osThreadNew osThreadCreate", Some(1)),
    ("FreeRTOS", "vTaskStartScheduler",
        "xTaskCreate xTaskCreateStatic xTaskCreateRestricted xTaskCreateRestrictedStatic \
         xTaskCreateAffinitySet xTaskCreateStaticAffinitySet xTaskGenericCreate \
         xTaskCreatePinnedToCore xTaskCreateStaticPinnedToCore \
         MPU_xTaskCreate MPU_xTaskCreateStatic MPU_xTaskCreateRestricted", Some(3)),
    ("Zephyr", "", "k_thread_create z_impl_k_thread_create", Some(1)),
    ("ThreadX", "tx_kernel_enter _tx_initialize_kernel_enter",
        "tx_thread_create _tx_thread_create _txe_thread_create _txr_thread_create", Some(1)),
    ("uC/OS", "OSStart", "OSTaskCreate OSTaskCreateExt", Some(1)),
    ("ChibiOS", "",
        "chSysInit chThdCreate chThdCreateI chThdCreateSuspended chThdCreateSuspendedI \
         chThdCreateStatic chThdCreateFromHeap chThdCreateFromMemoryPool", Some(1)),
    ("RIOT", "", "thread_create", Some(1)),
    ("RT-Thread", "rt_system_scheduler_start", "rt_thread_create rt_thread_init", Some(1)),
    ("TI-RTOS", "BIOS_start ti_sysbios_BIOS_start__E",
        "Task_create Task_construct ti_sysbios_knl_Task_create ti_sysbios_knl_Task_construct", None),
    ("embOS", "OS_Start OS__Start OS_StartASM",
        "OS_CreateTask OS_CreateTask_* OS_CreateTaskEx_* OS_TASK_Create_* OS_TASK_CreateEx_*", None),
    ("Mynewt", "os_start", "os_task_init", Some(1)),
    ("NuttX", "nx_start", "task_create kthread_create", None),
    ("Atomthreads", "atomOSStart", "atomThreadCreate", Some(1)),
    ("POSIX", "", "pthread_create", Some(1)),
];

/// How the objects begin that Zephyr's `K_THREAD_DEFINE` makes. No call creates those tasks.
const STATIC_TASK: &str = "_k_thread_data_";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Starts,
    Creates,
}

/// A place in the source that shows a kernel.
struct Sign {
    role: Role,
    /// Its index in [`KERNELS`].
    kernel: usize,
    span: SpanId,
    /// The function that has the call.
    caller: Option<FunctionId>,
}

#[derive(Clone, Copy)]
struct Task {
    function: FunctionId,
    /// Its first argument if that is a constant, as an expression of the function that creates it.
    argument: Option<(FunctionId, ExprId)>,
}

/// Adds the calls of the program's tasks, if it has a scheduler, and returns the remark on that.
pub fn add_tasks(
    program: &mut Program,
    target: &dyn Target,
    handlers: &Table<HandlerId, Handler>,
    entry: Option<FunctionId>,
    elsewhere: ObjectId,
) -> Option<Omission> {
    let roles = program.functions.map(|function| role_of(&function.symbol.link_name));
    let (signs, mut tasks) = find(program, &roles);
    let is_system = |span: SpanId| program.files[program.spans[span].file].system;
    let first = signs.iter().min_by_key(|it| (is_system(it.span), it.role, it.kernel))?;
    // A task that gets to the kernel through a wrapper or a struct shows by its shape.
    let shaped = address_taken(program).into_iter().filter(|&id| {
        let function = &program.functions[id];
        !function.parameters.is_empty()
            && function.body().is_some_and(never_returns)
            && tasks.iter().all(|task| task.function != id)
    });
    let shaped: Vec<_> = shaped.map(|function| Task { function, argument: None }).collect();
    tasks.extend(shaped);
    tasks.sort_by_key(|task| task.function);
    tasks.retain(|&Task { function, .. }| {
        program.functions[function].body().is_some()
            && Some(function) != entry
            && handlers.values().all(|handler| handler.function != function)
    });

    let name = |task: &Task| format!("'{}'", program.functions[task.function].symbol.name);
    let mut names: Vec<_> = tasks.iter().map(name).collect();
    names.dedup();
    let done = match &names[..] {
        [] => "no task function was found".to_owned(),
        [name] => format!("{name} is checked against the handlers alone"),
        names => format!("{} are each checked against the handlers alone", names.join(", ")),
    };
    let kernel = KERNELS[first.kernel].0;
    let message = format!(
        "{kernel} tasks are not modelled, so races between them and the values that they pass to \
         each other are not seen; {done}"
    );

    let body = scheduler(program, target, &tasks, elsewhere, first.span);
    let scheduler = synthetic::add_function(program, "the scheduler", first.span, body);
    let role = signs.iter().filter(|sign| sign.caller.is_some()).map(|sign| sign.role).min();
    let splice = Splice { roles, role, scheduler, pointer: program.platform.pointer() };
    let mut callers: Vec<_> = signs.iter().filter_map(|sign| sign.caller.or(entry)).collect();
    callers.sort_unstable();
    callers.dedup();
    for caller in callers {
        if let Definition::Body(body) = &mut program.functions[caller].definition {
            body.blocks.ids().for_each(|block| splice.block(body, block));
        }
    }
    Some(Omission { span: first.span, message })
}

/// For each function, what it does for which kernel.
type Roles = Table<FunctionId, Option<(Role, usize)>>;

fn role_of(link_name: &str) -> Option<(Role, usize)> {
    let fits = |name: &str| {
        name.strip_suffix('*').map_or(name == link_name, |start| link_name.starts_with(start))
    };
    let is_in = |names: &str| names.split_ascii_whitespace().any(fits);
    KERNELS.iter().enumerate().find_map(|(kernel, (_, starts, creates, _))| {
        let role = is_in(starts).then_some(Role::Starts);
        Some((role.or(is_in(creates).then_some(Role::Creates))?, kernel))
    })
}

fn role_at(roles: &Roles, body: &Body, action: &Action) -> Option<(Role, usize)> {
    let Action::Call { callee, arguments, .. } = action else { return None };
    let Op::Function(function) = body.uncast(*callee) else { return None };
    // Some of these names are plain enough for a program to give them to its own functions.
    let is_pointer = |&it: &ExprId| body.exprs[it].ty.kind == ScalarKind::Pointer;
    roles[function].filter(|_| arguments.is_empty() || arguments.iter().any(is_pointer))
}

/// The signs of a kernel, and the functions that they name.
fn find(program: &Program, roles: &Roles) -> (Vec<Sign>, Vec<Task>) {
    let (mut signs, mut tasks) = (Vec::new(), Vec::new());
    for (id, body) in program.functions.iter().filter_map(|(id, it)| Some((id, it.body()?))) {
        for instruction in body.blocks.values().flat_map(|block| &block.instructions) {
            let Some((role, kernel)) = role_at(roles, body, &instruction.action) else { continue };
            let Action::Call { arguments, .. } = &instruction.action else { continue };
            for (index, &code) in arguments.iter().enumerate() {
                let Op::Function(function) = body.uncast(code) else { continue };
                let given = KERNELS[kernel].3.and_then(|distance| arguments.get(index + distance));
                let argument = given.filter(|&&it| is_constant(program, body, it));
                tasks.push(Task { function, argument: argument.map(|&it| (id, it)) });
            }
            signs.push(Sign { role, kernel, span: instruction.span, caller: Some(id) });
        }
    }
    for object in program.objects.values() {
        if let Storage::Static(initializer) = &object.storage
            && object.symbol.link_name.starts_with(STATIC_TASK)
            && let Some((role, kernel)) = role_of("k_thread_create")
        {
            tasks.extend(initializer.patches.iter().filter_map(|patch| match patch.value {
                PatchValue::Function(function) => Some(Task { function, argument: None }),
                _ => None,
            }));
            signs.push(Sign { role, kernel, span: object.symbol.span, caller: None });
        }
    }
    (signs, tasks)
}

/// Whether an expression is a number or an address that is the same in every function.
fn is_constant(program: &Program, body: &Body, expr: ExprId) -> bool {
    match body.exprs[expr].op {
        Op::Object(id) => !matches!(program.objects[id].storage, Storage::Local(_)),
        op @ (Op::Const(_) | Op::Cast(_) | Op::Offset { .. } | Op::Element { .. }) => {
            op.operands().all(|operand| is_constant(program, body, operand))
        }
        _ => false,
    }
}

fn copy(from: &Body, expr: ExprId, out: &mut Writer) -> ExprId {
    let mut node = from.exprs[expr];
    match &mut node.op {
        Op::Cast(base) | Op::Offset { base, .. } => *base = copy(from, *base, out),
        Op::Element { base, index, .. } => {
            (*base, *index) = (copy(from, *base, out), copy(from, *index, out))
        }
        _ => {}
    }
    out.body.exprs.push(node)
}

fn never_returns(body: &Body) -> bool {
    let (mut seen, mut work) = (body.blocks.map(|_| false), vec![BlockId(0)]);
    while let Some(block) = work.pop() {
        match body.blocks[block].exit {
            _ if std::mem::replace(&mut seen[block], true) => {}
            Exit::Return(_) => return false,
            Exit::Branch { condition, then, .. }
                if body.constant(condition).is_some_and(|it| it != 0) =>
            {
                work.push(then)
            }
            ref exit => work.extend(exit.successors()),
        }
    }
    true
}

/// Calls any of `tasks` with interrupts on, and with any handler that another task may have enabled.
/// An argument that is not known is taken for one from another file.
fn scheduler(
    program: &Program,
    target: &dyn Target,
    tasks: &[Task],
    elsewhere: ObjectId,
    span: SpanId,
) -> Body {
    let (pointer, mut body) = (program.platform.pointer(), Body::default());
    let mut out = Writer::new(&mut body, span);
    out.emit(Action::External);
    if let Some(threshold) = target.threshold() {
        let place = synthetic::register(&mut out, pointer, threshold.address);
        let none = out.constant(Scalar::BYTE, 0);
        out.store(place, none);
    }
    synthetic::set_flag(&mut out, pointer, target.interrupt_flag(), true);
    let arms: Vec<_> = tasks.iter().map(|_| out.new_block()).collect();
    if !arms.is_empty() {
        out.exit(Exit::Choose(arms.clone()));
    }
    for (&task, arm) in tasks.iter().zip(arms) {
        out.block = arm;
        let given = Place::plain(out.expr(pointer, Op::Object(elsewhere)));
        let parameters = program.functions[task.function].parameters.iter();
        let mut arguments: Vec<_> = parameters.map(|&ty| out.load(ty, given)).collect();
        if let (Some(first), Some((creator, expr))) = (arguments.first_mut(), task.argument)
            && let Some(from) = program.functions[creator].body()
        {
            *first = copy(from, expr, &mut out);
        }
        let callee = out.expr(pointer, Op::Function(task.function));
        out.emit(Action::Call { to: None, callee, arguments });
    }
    body
}

/// Puts the call of the scheduler into the program.
struct Splice {
    roles: Roles,
    /// The calls before which tasks may run. Without any, they may at the start of the entry.
    role: Option<Role>,
    scheduler: FunctionId,
    pointer: Scalar,
}

impl Splice {
    fn block(&self, body: &mut Body, block: BlockId) {
        let instructions = std::mem::take(&mut body.blocks[block].instructions);
        let exit = std::mem::replace(&mut body.blocks[block].exit, Exit::Unreachable);
        let exit_span = body.blocks[block].exit_span;
        let mut out = Writer { body, block, span: exit_span, step: None };
        if self.role.is_none() && block == BlockId(0) {
            self.run_tasks(&mut out);
        }
        for Instruction { action, span, step } in instructions {
            (out.span, out.step) = (span, None);
            let role = role_at(&self.roles, out.body, &action).map(|(role, _)| role);
            if role.is_some() && role == self.role {
                self.run_tasks(&mut out);
            }
            out.step = step;
            out.emit(action);
        }
        out.span = exit_span;
        out.exit(exit);
    }

    fn run_tasks(&self, out: &mut Writer) {
        out.maybe(|out| {
            let callee = out.expr(self.pointer, Op::Function(self.scheduler));
            out.emit(Action::Call { to: None, callee, arguments: Vec::new() });
        });
    }
}
