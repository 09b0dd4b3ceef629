#include "lower/initializers.h"

#include "compat.h"
#include "lower/types.h"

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
      part.value = initAt(list, 0);
      add(part);
    } else if (const ConstantArrayType *array = ast.getAsConstantArrayType(type)) {
      addElements(part, list, array);
    } else if (const RecordDecl *record = type->getAsRecordDecl()) {
      addFields(part, list, record);
    } else if (!type->isArrayType()) {
      parts.push_back(part);
    }
  }

  void addElements(const InitPart &whole, const InitListExpr *list,
                   const ConstantArrayType *array) {
    const QualType element = array->getElementType();
    const uint64_t stride = ast.getTypeSize(element);
    const Expr *filler = list->getArrayFiller();
    const bool fills = filler && !isa<NoInitExpr>(filler) &&
                       (whole.overrides || !isa<ImplicitValueInitExpr>(filler));
    uint64_t length = array->getSize().getLimitedValue();
    if (!fills)
      length = std::min<uint64_t>(length, list->getNumInits());
    for (uint64_t index = 0; index < length; ++index) {
      const Expr *value = initAt(list, index);
      add({element, value ? value : filler, whole.bitOffset + (index * stride), 0,
           whole.overrides});
    }
  }

  void addFields(const InitPart &whole, const InitListExpr *list, const RecordDecl *record) {
    uint64_t index = 0;
    for (const FieldDecl *field : record->fields()) {
      const bool isPadding = field->isBitField() && !field->getIdentifier();
      if (isPadding || (record->isUnion() && field != list->getInitializedFieldInUnion()))
        continue;
      const Expr *value = initAt(list, index++);
      const bool isFlexible = value && field->getType()->isIncompleteArrayType();
      add({isFlexible ? value->getType() : field->getType(), value,
           whole.bitOffset + ast.getFieldOffset(field),
           field->isBitField() ? compat::bitWidth(field) : 0, whole.overrides});
    }
  }

  static const Expr *initAt(const InitListExpr *list, uint64_t index) {
    return index < list->getNumInits() ? list->getInit(index) : nullptr;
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
  expr = expr->IgnoreParens();
  while (const auto *full = dyn_cast<FullExpr>(expr))
    expr = full->getSubExpr()->IgnoreParens();
  return expr;
}

} // namespace lockless
