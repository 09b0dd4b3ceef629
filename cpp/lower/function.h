// Lowers one function's body. The sections below name the files that implement them.

#pragma once

#include "lower/initializers.h"
#include "lower/unit.h"

#include "clang/AST/Expr.h"
#include "clang/AST/Stmt.h"
#include "llvm/ADT/DenseSet.h"

namespace lockless {

/// The result of an expression, and the steps that computed it.
struct Value {
  /// None for void. For a type that lives in memory, the address of a private copy.
  ExprId id = NoId;
  OrderId order = NoId;
};

/// An object that an expression designates, and the steps that computed its address.
struct LValue {
  enum class Reach : uint8_t {
    Shared,
    /// An automatic variable or a part of one, which a pointer may reach too.
    Local,
    /// Nothing else can reach it, so its accesses get no step.
    Private,
  };

  ffi::Place place{};
  clang::QualType type;
  SpanId span = Spans::WholeFile;
  Reach reach = Reach::Shared;
  OrderId order = NoId;
};

class FunctionLowering {
public:
  FunctionLowering(UnitLowering &unit, FunctionId id, const clang::FunctionDecl *function)
      : unit(unit), ast(unit.ast), ir(unit.ir), spans(unit.spans), types(unit.types), id(id),
        function(function) {}

  void run();

private:
  /// Something to do on every way out of a scope. They form a tree, since scopes nest.
  struct Cleanup {
    std::function<void()> emit;
    const Cleanup *outer;
  };

  /// A label, and the cleanups that are still to run after it.
  struct Target {
    Label label = NoId;
    const Cleanup *cleanups = nullptr;
    bool isBound = false;
  };

  /// A `goto` that may leave scopes. Which ones is known only once its label has been lowered.
  struct PendingGoto {
    Target from;
    const clang::LabelDecl *to;
  };

  /// Counts the depth of the recursion over the AST while it lives.
  class Nesting {
  public:
    explicit Nesting(unsigned &depth) : depth(depth) { ++depth; }
    ~Nesting() { --depth; }
    Nesting(const Nesting &) = delete;
    Nesting &operator=(const Nesting &) = delete;
    bool isTooDeep() const { return depth > Limit; }

  private:
    static constexpr unsigned Limit = 50'000;
    unsigned &depth;
  };

  /// An operation of <stdatomic.h>, `__atomic_` or `__sync_`, with its operands evaluated.
  struct AtomicOperation;

  // function.cpp: entry and exit, local variables, cleanups.
  void survey();
  void receiveParameters();
  void returnStatement(const clang::ReturnStmt *stmt);
  void leave(ExprId result);
  void declaration(const clang::Decl *decl);
  void pushCleanupCall(const clang::VarDecl *variable, const clang::FunctionDecl *callee);
  void runCleanups(const Cleanup *until);
  void closeScope(const Cleanup *outer);
  ObjectId local(const clang::VarDecl *variable);
  ObjectId newLocal(clang::QualType type, ffi::Symbol symbol);
  LValue temporary(clang::QualType type, SpanId span);
  OrderId initialize(const LValue &object, const clang::Expr *initializer);
  OrderId initializePart(const LValue &object, const InitPart &init);
  void endFullExpression(OrderId order, SpanId span);

  // statements.cpp
  void statement(const clang::Stmt *stmt);
  void expressionStatement(const clang::Expr *expr);
  void condition(const clang::Expr *expr, Label then, Label otherwise);
  void compoundStatement(const clang::CompoundStmt *stmt);
  void ifStatement(const clang::IfStmt *stmt);
  void loop(const clang::Expr *test, const clang::Stmt *body, const clang::Expr *increment);
  void doStatement(const clang::DoStmt *stmt);
  void switchStatement(const clang::SwitchStmt *stmt);
  void computedGoto(const clang::IndirectGotoStmt *stmt);
  void jumpOut(const clang::Stmt *stmt, const std::vector<Target> &targets);
  Target &target(const clang::LabelDecl *label);
  void bindLabel(const clang::LabelDecl *label);
  Label gotoLabel(const clang::LabelDecl *label);
  void finishGotos();
  Value statementExpression(const clang::StmtExpr *expr);

  // lvalues.cpp: addresses and sizes.
  LValue lvalue(const clang::Expr *expr);
  LValue materialize(Value held, clang::QualType type, SpanId span);
  LValue objectAt(ExprId address, clang::QualType type, SpanId span) const;
  LValue variable(const clang::VarDecl *decl, SpanId span);
  LValue pointee(const clang::Expr *pointer, SpanId span);
  LValue part(const LValue &whole, clang::QualType type, uint64_t bitOffset, unsigned bitWidth);
  LValue member(const clang::MemberExpr *expr);
  LValue subscript(const clang::ArraySubscriptExpr *expr, bool isAccessed);
  LValue compoundLiteral(const clang::CompoundLiteralExpr *expr);
  Value addressOf(const clang::Expr *expr);
  ExprId asIndex(ExprId index, clang::QualType type);
  ExprId advance(ExprId pointer, clang::QualType element, ExprId index, int direction,
                 uint32_t length = NoId);
  ExprId sizeOf(clang::QualType type);
  OrderId evaluateSizes(clang::QualType type);

  // accesses.cpp: reads, writes and assignments.
  StepId stepFor(const LValue &object);
  ffi::Place accessed(const LValue &object) const;
  ExprId fetch(const LValue &from, StepId step);
  void put(const LValue &to, ExprId value, StepId step);
  void atomically(bool ordered, llvm::function_ref<void()> accesses);
  void access(const LValue &object, llvm::function_ref<void()> accesses);
  Value read(const LValue &from);
  OrderId write(const LValue &to, Value value, SpanId operation);
  LValue source(const clang::Expr *expr);
  OrderId copy(const LValue &to, const LValue &from, SpanId operation);
  ExprId stored(const LValue &to, ExprId value);
  Value assignment(const clang::BinaryOperator *expr, bool isUsed);
  Value compoundAssignment(const clang::CompoundAssignOperator *expr);
  Value increment(const clang::UnaryOperator *expr);
  Value update(const LValue &object, OrderId operand, SpanId operation, bool yieldsOld,
               llvm::function_ref<ExprId(ExprId)> change);

  // expressions.cpp: dispatch, conversions, and control flow within an expression.
  Value value(const clang::Expr *expr);
  OrderId effects(const clang::Expr *expr);
  OrderId branch(const clang::Expr *expr, Label then, Label otherwise);
  const clang::Expr *skipTruthPreserving(const clang::Expr *expr) const;
  Value logical(const clang::Expr *expr);
  Value conditional(const clang::AbstractConditionalOperator *expr);
  Value merge(clang::QualType type, Label first, llvm::function_ref<Value()> firstArm, Label second,
              llvm::function_ref<Value()> secondArm);
  Value conversion(const clang::CastExpr *expr);
  Value sizeExpression(const clang::UnaryExprOrTypeTraitExpr *expr);
  Value variadicArgument(const clang::VAArgExpr *expr);
  Value listValue(const clang::InitListExpr *expr);
  Value opaqueOf(const clang::Expr *expr);
  Value unmodelled(const clang::Expr *expr, const std::string &name, clang::QualType result);
  ExprId folded(const clang::Expr *expr);
  OrderId sequenced(llvm::ArrayRef<OrderId> parts);
  OrderId unsequenced(llvm::ArrayRef<OrderId> parts, const clang::Expr *op);
  SpanId operatorSpan(const clang::Expr *expr);

  // operators.cpp: arithmetic.
  Value unary(const clang::UnaryOperator *expr);
  Value binary(const clang::BinaryOperator *expr);
  ExprId arithmetic(clang::BinaryOperatorKind op, ExprId left, clang::QualType leftType,
                    ExprId right, clang::QualType rightType, clang::QualType result);
  ExprId pointerDifference(ExprId left, ExprId right, clang::QualType element,
                           clang::QualType result);
  ExprId convert(ExprId value, clang::QualType from, clang::QualType to);
  ExprId truth(ExprId value, clang::QualType type);
  ExprId compareToZero(ffi::Comparison how, ExprId value, clang::QualType result);
  ExprId digest(ExprId value, clang::QualType type);
  ExprId opaque(clang::QualType type, ExprId left, ExprId right);
  ExprId unknown(clang::QualType type);
  ExprId constant(clang::QualType type, uint64_t bits);

  // calls.cpp: calls, builtins and the annotations of lockless.h.
  Value call(const clang::CallExpr *expr);
  Value plainCall(const clang::CallExpr *expr);
  Value builtin(const clang::CallExpr *expr, llvm::StringRef name);
  Value otherBuiltin(const clang::CallExpr *expr, llvm::StringRef name);
  Value firstArgument(const clang::CallExpr *expr);
  Value isConstant(const clang::CallExpr *expr);
  Value allocate(const clang::CallExpr *expr);
  Value checkedArithmetic(const clang::CallExpr *expr, clang::BinaryOperatorKind op);
  void annotation(const clang::Expr *operand);
  void specify(const clang::Expr *claim, bool isAssertion);

  // atomics.cpp
  Value atomicExpression(const clang::AtomicExpr *expr);
  Value atomicBuiltin(const clang::CallExpr *expr, llvm::StringRef name);
  LValue atomicObject(const clang::Expr *pointer, ExprId address);
  Value flagOperation(AtomicOperation operation, clang::QualType result);
  Value syncOperation(AtomicOperation operation, const clang::CallExpr *expr,
                      llvm::ArrayRef<ExprId> arguments);
  Value perform(const AtomicOperation &operation);
  Value compareExchange(const AtomicOperation &operation, ExprId expected, bool isWeak,
                        llvm::function_ref<OrderId(ExprId)> onFailure);
  ExprId combine(const AtomicOperation &operation, llvm::StringRef op, ExprId old);
  bool mayBeNonZero(const clang::Expr *expr) const;

  // rejections.cpp
  void emptyStatement(const clang::Stmt *stmt);

  // assembly.cpp
  void assembly(const clang::GCCAsmStmt *stmt);
  void assemblyJumps(const clang::GCCAsmStmt *stmt);

  UnitLowering &unit;
  clang::ASTContext &ast;
  ffi::Unit &ir;
  Spans &spans;
  Types &types;
  const FunctionId id;
  const clang::FunctionDecl *const function;

  llvm::DenseMap<const clang::VarDecl *, ObjectId> locals;
  llvm::DenseSet<const clang::Decl *> addressTaken;
  /// The lengths of variable-length arrays, and the left operands of `a ?: b`.
  llvm::DenseMap<const clang::Expr *, ExprId> evaluated;

  llvm::DenseMap<const clang::LabelDecl *, Target> labels;
  llvm::DenseMap<const clang::SwitchCase *, Label> cases;
  std::vector<const clang::LabelDecl *> computedTargets;
  std::vector<Target> breaks;
  std::vector<Target> continues;
  std::vector<PendingGoto> pendingGotos;
  std::deque<Cleanup> allCleanups;
  /// The innermost one.
  const Cleanup *cleanups = nullptr;

  /// Collects the full expressions of the enclosing statement expression, if there is one.
  std::vector<OrderId> *enclosingParts = nullptr;
  /// Within an assertion or assumption, which the compiled program does not evaluate.
  bool inSpecification = false;
  unsigned depth = 0;
};

} // namespace lockless
