#include "lower/initializers.h"

#include "compat.h"
#include "lower/types.h"

#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

namespace {

class Flattener {
public:
  explicit Flattener(const ASTContext &ast) : ast(ast) {}

  void add(InitPart part) {
    if (part.value)
      part.value = skipWrappers(part.value);
    if (isa_and_nonnull<NoInitExpr>(part.value))
      return;
    if (!part.value || isa<ImplicitValueInitExpr>(part.value)) {
      part.value = nullptr;
      if (part.overrides)
        parts.push_back(part);
    } else if (const auto *update = dyn_cast<DesignatedInitUpdateExpr>(part.value)) {
      part.value = update->getBase();
      add(part);
      part.value = update->getUpdater();
      part.overrides = true;
      add(part);
    } else if (const auto *list = dyn_cast<InitListExpr>(part.value)) {
      addList(part, list);
    } else if (const auto parenthesized = compat::parenthesizedList(part.value)) {
      addAggregate(part, *parenthesized);
    } else {
      parts.push_back(part);
    }
  }

  std::vector<InitPart> parts;

private:
  void addList(InitPart part, const InitListExpr *list) {
    const QualType type = Types::valueType(list->getType());
    const bool isScalar = type->isScalarType() && list->getNumInits() <= 1;
    if (llvm::any_of(list->inits(), [](const Expr *e) { return e && compat::isEmbed(e); })) {
      parts.push_back(part);
      return;
    }
    if (isScalar || list->isStringLiteralInit() || list->isTransparent()) {
      part.value = list->getNumInits() > 0 ? list->getInit(0) : nullptr;
      add(part);
    } else {
      addAggregate(part,
                   {list->inits(), list->getArrayFiller(), list->getInitializedFieldInUnion()});
    }
  }

  void addAggregate(const InitPart &part, const compat::InitList &list) {
    const QualType type = Types::valueType(part.value->getType());
    if (const ConstantArrayType *array = ast.getAsConstantArrayType(type))
      addElements(part, list, array);
    else if (const RecordDecl *record = type->getAsRecordDecl())
      addFields(part, list, record);
    else if (!type->isArrayType())
      parts.push_back(part);
  }

  void addElements(const InitPart &whole, const compat::InitList &list,
                   const ConstantArrayType *array) {
    const QualType element = array->getElementType();
    const uint64_t stride = ast.getTypeSize(element);
    const Expr *filler = list.filler;
    const bool fills = filler && !isa<NoInitExpr>(filler) &&
                       (whole.overrides || !isa<ImplicitValueInitExpr>(filler));
    uint64_t length = array->getSize().getLimitedValue();
    if (!fills)
      length = std::min<uint64_t>(length, list.inits.size());
    for (uint64_t index = 0; index < length; ++index) {
      const Expr *value = initAt(list, index);
      add({element, value ? value : filler, whole.bitOffset + (index * stride), 0, whole.overrides,
           whole.thisOffset});
    }
  }

  void addFields(const InitPart &whole, const compat::InitList &list, const RecordDecl *record) {
    uint64_t index = 0;
    if (const auto *derived = dyn_cast<CXXRecordDecl>(record))
      for (const CXXBaseSpecifier &base : derived->bases()) {
        const CharUnits offset =
            ast.getASTRecordLayout(record).getBaseClassOffset(base.getType()->getAsCXXRecordDecl());
        add({base.getType(), initAt(list, index++), whole.bitOffset + ast.toBits(offset), 0,
             whole.overrides, whole.thisOffset});
      }
    for (const FieldDecl *field : record->fields()) {
      const bool isPadding = field->isBitField() && !field->getIdentifier();
      if (isPadding || (record->isUnion() && field != list.unionField))
        continue;
      const Expr *value = initAt(list, index++);
      const bool isFlexible = value && field->getType()->isIncompleteArrayType();
      add({isFlexible ? value->getType() : field->getType(), value,
           whole.bitOffset + ast.getFieldOffset(field),
           field->isBitField() ? compat::bitWidth(field) : 0, whole.overrides,
           isa_and_nonnull<CXXDefaultInitExpr>(value) ? whole.bitOffset : whole.thisOffset});
    }
  }

  static const Expr *initAt(const compat::InitList &list, uint64_t index) {
    return index < list.inits.size() ? list.inits[index] : nullptr;
  }

  const ASTContext &ast;
};

} // namespace

std::vector<InitPart> flattenInitializer(const ASTContext &ast, const InitPart &whole) {
  Flattener flattener(ast);
  flattener.add(whole);
  return std::move(flattener.parts);
}

const Expr *skipWrappers(const Expr *expr) {
  for (;;) {
    expr = expr->IgnoreParens();
    if (const auto *full = dyn_cast<FullExpr>(expr))
      expr = full->getSubExpr();
    else if (const auto *bound = dyn_cast<CXXBindTemporaryExpr>(expr))
      expr = bound->getSubExpr();
    else if (const auto *argument = dyn_cast<CXXDefaultArgExpr>(expr))
      expr = argument->getExpr();
    else if (const auto *member = dyn_cast<CXXDefaultInitExpr>(expr))
      expr = member->getExpr();
    else if (const auto *parameter = dyn_cast<SubstNonTypeTemplateParmExpr>(expr))
      expr = parameter->getReplacement();
    else if (const auto *rewritten = dyn_cast<CXXRewrittenBinaryOperator>(expr))
      expr = rewritten->getSemanticForm();
    else
      return expr;
  }
}

} // namespace lockless
