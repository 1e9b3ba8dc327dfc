//! From our SSA to Cranelift IR.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, AbiParam, BlockArg, InstBuilder, MemFlagsData, Signature, TrapCode, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};
use howdah_vm::Tag;
use howdah_vm::tier::layout;

use crate::ir::{BinaryOp, Condition, ExitId, Expr, Graph, Inst, Rep, Target, Terminator, UnaryOp, Val, Width};

const MEMORY: MemFlagsData = MemFlagsData::trusted();

fn machine_type(rep: Rep) -> clif::Type {
    match rep {
        Rep::Word => types::I64,
        Rep::Tag => types::I32,
        Rep::Float => types::F64,
        Rep::Flag => types::I8,
    }
}

/// The signature of a C function.
fn signature(isa: &dyn TargetIsa, parameters: &[clif::Type], results: &[clif::Type]) -> Signature {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend(parameters.iter().copied().map(AbiParam::new));
    signature.returns.extend(results.iter().copied().map(AbiParam::new));
    signature
}

pub fn entry_signature(isa: &dyn TargetIsa) -> Signature {
    signature(isa, &[types::I64, types::I64], &[types::I64, types::I32])
}

struct Lowering<'a> {
    graph: &'a Graph,
    isa: &'a dyn TargetIsa,
    builder: FunctionBuilder<'a>,
    values: Vec<Option<clif::Value>>,
    blocks: Vec<Option<clif::Block>>,
    exits: Vec<Option<clif::Block>>,
    signatures: Vec<(Signature, clif::SigRef)>,
}

/// Also returns the note on each block that has one.
pub fn lower(
    graph: &Graph,
    isa: &dyn TargetIsa,
    context: &mut FunctionBuilderContext,
) -> (clif::Function, Vec<(clif::Block, &'static str)>) {
    let mut function = clif::Function::with_name_signature(clif::UserFuncName::default(), entry_signature(isa));
    let mut lowering = Lowering {
        graph,
        isa,
        builder: FunctionBuilder::new(&mut function, context),
        values: vec![None; graph.values.len()],
        blocks: vec![None; graph.blocks.len()],
        exits: vec![None; graph.exits.len()],
        signatures: Vec::new(),
    };
    let order = graph.block_order();
    let lowered: Vec<clif::Block> = order.iter().map(|&id| lowering.declare_block(id)).collect();
    for (id, &block) in order.iter().zip(&lowered) {
        lowering.builder.switch_to_block(block);
        graph.blocks[id.index()].instructions.iter().for_each(|inst| lowering.instruction(inst));
        lowering.terminator(&graph.blocks[id.index()].end);
    }
    lowering.exit_blocks();
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(isa.frontend_config());
    let notes =
        order.iter().zip(lowered).filter_map(|(id, block)| Some((block, graph.blocks[id.index()].note?))).collect();
    (function, notes)
}

impl Lowering<'_> {
    fn declare_block(&mut self, id: crate::ir::BlockId) -> clif::Block {
        let source = &self.graph.blocks[id.index()];
        let block = if source.is_cold { self.cold_block() } else { self.builder.create_block() };
        for &parameter in &source.parameters {
            self.values[parameter.index()] =
                Some(self.builder.append_block_param(block, machine_type(self.graph.rep(parameter))));
        }
        *self.blocks[id.index()].insert(block)
    }

    fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn block(&self, id: crate::ir::BlockId) -> clif::Block {
        self.blocks[id.index()].expect("reachable blocks have been declared")
    }

    fn word(&mut self, bits: u64) -> clif::Value {
        self.builder.ins().iconst(types::I64, bits as i64)
    }

    fn value(&mut self, value: Val) -> clif::Value {
        match (self.graph.constant(value), self.graph.rep(value)) {
            (Some(bits), Rep::Float) => self.builder.ins().f64const(f64::from_bits(bits)),
            (Some(bits), rep) => self.builder.ins().iconst(machine_type(rep), bits as i64),
            (None, _) => self.values[value.index()].expect("a value is defined in a block that dominates its uses"),
        }
    }

    fn call(&mut self, callee: clif::Value, arguments: &[clif::Value], results: &[clif::Type]) -> Vec<clif::Value> {
        let parameters: Vec<clif::Type> =
            arguments.iter().map(|&argument| self.builder.func.dfg.value_type(argument)).collect();
        let wanted = signature(self.isa, &parameters, results);
        let known = self.signatures.iter().find(|(known, _)| *known == wanted).map(|(_, reference)| *reference);
        let reference = known.unwrap_or_else(|| {
            let reference = self.builder.import_signature(wanted.clone());
            self.signatures.push((wanted, reference));
            reference
        });
        let call = self.builder.ins().call_indirect(reference, callee, arguments);
        self.builder.inst_results(call).to_vec()
    }

    fn exit_block(&mut self, exit: ExitId) -> clif::Block {
        let block = self.exits[exit.index()].unwrap_or_else(|| self.cold_block());
        *self.exits[exit.index()].insert(block)
    }

    /// Goes on in a new block if `condition` is `expected`, and to `otherwise` if not.
    fn continue_if(&mut self, condition: clif::Value, expected: bool, otherwise: clif::Block) {
        let next = self.builder.create_block();
        let (yes, no) = if expected { (next, otherwise) } else { (otherwise, next) };
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.builder.switch_to_block(next);
    }

    /// Looks through a negation, which a branch can do for free.
    fn condition(&mut self, flag: Val) -> (clif::Value, bool) {
        match self.graph.origin(flag) {
            crate::ir::Origin::Computed(Expr::Unary(UnaryOp::Not, inner)) => (self.value(inner), false),
            _ => (self.value(flag), true),
        }
    }

    fn instruction(&mut self, inst: &Inst) {
        match *inst {
            Inst::Compute(value, expr) => self.values[value.index()] = Some(self.expression(expr)),
            Inst::Checked { result, op, left, right, exit } => {
                let ((value, overflows), exit) = (self.overflowing(op, left, right), self.exit_block(exit));
                self.values[result.index()] = Some(value);
                self.continue_if(overflows, false, exit);
            }
            Inst::Store { width, base, offset, value } => {
                let (base, value) = (self.value(base), self.value(value));
                match width {
                    Width::U32 => self.builder.ins().istore32(MEMORY, value, base, offset),
                    Width::U8 => self.builder.ins().istore8(MEMORY, value, base, offset),
                    Width::Word | Width::Tag | Width::Float => self.builder.ins().store(MEMORY, value, base, offset),
                };
            }
            Inst::Guard(condition, exit) => {
                let ((condition, expected), exit) = (self.condition(condition), self.exit_block(exit));
                self.continue_if(condition, expected, exit);
            }
            Inst::Call { ref results, callee, ref arguments, .. } => {
                let arguments: Vec<clif::Value> = arguments.iter().map(|&argument| self.value(argument)).collect();
                let result_types: Vec<clif::Type> =
                    results.iter().map(|&result| machine_type(self.graph.rep(result))).collect();
                let callee = self.value(callee);
                for (result, value) in results.iter().zip(self.call(callee, &arguments, &result_types)) {
                    self.values[result.index()] = Some(value);
                }
            }
            Inst::Retain { bits, tag: None } => _ = self.change_count(bits, 1),
            Inst::Retain { bits, tag: Some(tag) } => {
                let done = self.builder.create_block();
                self.skip_unless_counted(tag, done);
                self.change_count(bits, 1);
                self.builder.ins().jump(done, &[]);
                self.builder.switch_to_block(done);
            }
            Inst::Release { bits, tag, is_counted, exit } => self.release(bits, tag, is_counted, exit),
        }
    }

    fn skip_unless_counted(&mut self, tag: Val, done: clif::Block) {
        let (tag, first_counted) = (self.value(tag), self.builder.ins().iconst(types::I32, Tag::String as i64));
        let is_counted = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, tag, first_counted);
        self.continue_if(is_counted, true, done);
    }

    fn change_count(&mut self, node: Val, change: i32) -> clif::Value {
        let (node, change) = (self.value(node), self.builder.ins().iconst(types::I32, i64::from(change as u32)));
        let count = self.builder.ins().load(types::I32, MEMORY, node, layout::COUNT);
        let count = self.builder.ins().iadd(count, change);
        self.builder.ins().store(MEMORY, count, node, layout::COUNT);
        count
    }

    fn release(&mut self, bits: Val, tag: Val, is_counted: bool, exit: Option<ExitId>) {
        let (free, done) = (self.cold_block(), self.builder.create_block());
        if !is_counted {
            self.skip_unless_counted(tag, done);
        }
        let count = self.change_count(bits, -1);
        self.builder.ins().brif(count, done, &[], free, &[]);
        self.builder.switch_to_block(free);
        let (destructor, arguments) = (self.word(self.graph.destructor), [self.value(bits), self.value(tag)]);
        self.call(destructor, &arguments, &[]);
        match exit {
            Some(exit) => {
                let (attention, exit) = (self.expression(Expr::NeedsAttention), self.exit_block(exit));
                self.builder.ins().brif(attention, exit, &[], done, &[])
            }
            None => self.builder.ins().jump(done, &[]),
        };
        self.builder.switch_to_block(done);
    }

    fn overflowing(&mut self, op: BinaryOp, left: Val, right: Val) -> (clif::Value, clif::Value) {
        let (left, right) = (self.value(left), self.value(right));
        match op {
            BinaryOp::Add => self.builder.ins().sadd_overflow(left, right),
            BinaryOp::Subtract => self.builder.ins().ssub_overflow(left, right),
            _ => self.builder.ins().smul_overflow(left, right),
        }
    }

    fn expression(&mut self, expr: Expr) -> clif::Value {
        if let Expr::Overflows(op, left, right) = expr {
            return self.overflowing(op, left, right).1;
        }
        let sources = expr.operands();
        let is_float = sources.first().is_some_and(|&first| self.graph.rep(first) == Rep::Float);
        let mut operands = sources.iter().map(|&operand| self.value(operand)).collect::<Vec<_>>();
        match expr {
            Expr::NeedsAttention => operands.push(self.word(self.graph.attention)),
            Expr::Unary(UnaryOp::Not, _) => operands.push(self.builder.ins().iconst(types::I8, 0)),
            _ => {}
        }
        let at = self.builder.ins();
        match (expr, &operands[..]) {
            (Expr::Unary(op, _), &[a, ..]) => match op {
                UnaryOp::Not => at.icmp(IntCC::Equal, a, operands[1]),
                UnaryOp::IntToFloat => at.fcvt_from_sint(types::F64, a),
                UnaryOp::FloatToInt => at.fcvt_to_sint_sat(types::I64, a),
                UnaryOp::FloatFromBits => at.bitcast(types::F64, MemFlagsData::new(), a),
                UnaryOp::FloatToBits => at.bitcast(types::I64, MemFlagsData::new(), a),
                UnaryOp::Sqrt => at.sqrt(a),
                UnaryOp::Abs => at.fabs(a),
                UnaryOp::Floor => at.floor(a),
                UnaryOp::Ceil => at.ceil(a),
            },
            (Expr::Binary(op, ..), &[a, b]) => match (op, is_float) {
                (BinaryOp::Add, true) => at.fadd(a, b),
                (BinaryOp::Subtract, true) => at.fsub(a, b),
                (BinaryOp::Multiply, true) => at.fmul(a, b),
                (BinaryOp::Divide, true) => at.fdiv(a, b),
                (BinaryOp::Add, _) => at.iadd(a, b),
                (BinaryOp::Subtract, _) => at.isub(a, b),
                (BinaryOp::Multiply, _) => at.imul(a, b),
                (BinaryOp::Divide, _) => at.sdiv(a, b),
                (BinaryOp::Remainder, _) => at.srem(a, b),
                (BinaryOp::And, _) => at.band(a, b),
                (BinaryOp::Or, _) => at.bor(a, b),
                (BinaryOp::Xor, _) => at.bxor(a, b),
                (BinaryOp::ShiftLeft, _) => at.ishl(a, b),
                (BinaryOp::ShiftRight, _) => at.sshr(a, b),
            },
            (Expr::Compare(condition, ..), &[a, b]) if is_float => at.fcmp(float_condition(condition), a, b),
            (Expr::Compare(condition, ..), &[a, b]) => at.icmp(int_condition(condition), a, b),
            (Expr::Select(..), &[condition, a, b]) => at.select(condition, a, b),
            (Expr::Load(width, _, _, offset), &[base]) => match width {
                Width::Word => at.load(types::I64, MEMORY, base, offset),
                Width::Tag => at.load(types::I32, MEMORY, base, offset),
                Width::Float => at.load(types::F64, MEMORY, base, offset),
                Width::U32 => at.uload32(MEMORY, base, offset),
                Width::U8 => at.uload8(types::I64, MEMORY, base, offset),
            },
            (Expr::NeedsAttention, &[address]) => {
                let (attention, zero) =
                    (at.atomic_load(types::I32, MEMORY, address), self.builder.ins().iconst(types::I32, 0));
                self.builder.ins().icmp(IntCC::NotEqual, attention, zero)
            }
            _ => at.get_stack_pointer(types::I64),
        }
    }

    fn arguments(&mut self, target: &Target) -> Vec<BlockArg> {
        target.arguments.iter().map(|&argument| self.value(argument).into()).collect()
    }

    fn terminator(&mut self, end: &Terminator) {
        match end {
            Terminator::Open => _ = self.builder.ins().trap(TrapCode::unwrap_user(1)),
            Terminator::Jump(target) => {
                let (block, arguments) = (self.block(target.block), self.arguments(target));
                self.builder.ins().jump(block, &arguments);
            }
            Terminator::Branch(condition, [yes, no]) => {
                let (condition, expected) = self.condition(*condition);
                let (yes, no) = if expected { (yes, no) } else { (no, yes) };
                let (yes, yes_arguments, no, no_arguments) =
                    (self.block(yes.block), self.arguments(yes), self.block(no.block), self.arguments(no));
                self.builder.ins().brif(condition, yes, &yes_arguments, no, &no_arguments);
            }
            Terminator::Switch { subject, cases, default } => {
                let mut switch = Switch::new();
                cases.iter().for_each(|&(case, block)| switch.set_entry((case as u64).into(), self.block(block)));
                let (subject, default) = (self.value(*subject), self.block(*default));
                switch.emit(&mut self.builder, subject, default);
            }
            Terminator::Exit(exit) => {
                let exit = self.exit_block(*exit);
                self.builder.ins().jump(exit, &[]);
            }
            Terminator::Return { bits, status } => {
                let results = [self.value(*bits), self.value(*status)];
                self.builder.ins().return_(&results);
            }
        }
    }

    /// Each exit stores its values, and all share one call of the handler.
    fn exit_blocks(&mut self) {
        let shared = self.cold_block();
        let site = self.builder.append_block_param(shared, types::I64);
        let [vm, frame] = [0, 1].map(|index| self.value(self.graph.blocks[0].parameters[index]));
        for (exit, block) in self.graph.exits.iter().zip(std::mem::take(&mut self.exits)) {
            let Some(block) = block else { continue };
            self.builder.switch_to_block(block);
            for &(offset, value) in &exit.stores {
                let value = self.value(value);
                self.builder.ins().store(MEMORY, value, frame, offset);
            }
            let site = self.word(exit.site);
            self.builder.ins().jump(shared, &[site.into()]);
        }
        self.builder.switch_to_block(shared);
        let handler = self.word(self.graph.exit_handler);
        let results = self.call(handler, &[vm, frame, site], &[types::I64, types::I32]);
        self.builder.ins().return_(&results);
    }
}

fn int_condition(condition: Condition) -> IntCC {
    match condition {
        Condition::Equal => IntCC::Equal,
        Condition::NotEqual => IntCC::NotEqual,
        Condition::Less => IntCC::SignedLessThan,
        Condition::AtMost => IntCC::SignedLessThanOrEqual,
        Condition::Below => IntCC::UnsignedLessThan,
    }
}

/// As in PHP, NAN is unequal to everything, and in no order.
fn float_condition(condition: Condition) -> FloatCC {
    match condition {
        Condition::Equal => FloatCC::Equal,
        Condition::NotEqual => FloatCC::NotEqual,
        Condition::Less | Condition::Below => FloatCC::LessThan,
        Condition::AtMost => FloatCC::LessThanOrEqual,
    }
}
