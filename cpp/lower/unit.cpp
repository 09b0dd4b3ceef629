#include "lower/unit.h"

#include "lower/function.h"
#include "lower/statics.h"

namespace lockless {

using namespace clang;

void UnitLowering::run() {
  std::vector<const DeclaratorDecl *> roots;
  for (const Decl *any : ast.getTranslationUnitDecl()->decls()) {
    if (const auto *assembly = dyn_cast<FileScopeAsmDecl>(any))
      ir.omit(spans.of(assembly->getAsmLoc()),
              "assembly outside a function is not analysed; assuming that it defines no handler");
    if (!isa<FunctionDecl, VarDecl>(any))
      continue;
    const DeclaratorDecl *decl = bestDeclaration(cast<DeclaratorDecl>(any));
    const DeclaratorDecl *&best = byLinkName[symbols.linkName(decl)];
    if (!best || (!isDefinition(best) && isDefinition(decl)))
      best = decl;
    if (decl == any && isRoot(decl))
      roots.push_back(decl);
  }
  for (const DeclaratorDecl *root : roots)
    require(root);
  for (; !pending.empty(); pending.pop_front())
    pending.front()();
}

bool UnitLowering::isRoot(const DeclaratorDecl *decl) const {
  if (!isDefinition(decl))
    return false;
  const ffi::Linkage linkage = symbols.linkage(decl);
  return (linkage != ffi::Linkage::Internal && linkage != ffi::Linkage::Inline) ||
         findAttribute<UsedAttr>(decl) || findAttribute<ConstructorAttr>(decl) ||
         findAttribute<DestructorAttr>(decl) || symbols.isHandler(decl);
}

void UnitLowering::require(const DeclaratorDecl *decl) {
  if (const auto *variable = dyn_cast<VarDecl>(decl))
    global(variable);
  else
    function(cast<FunctionDecl>(decl));
}

void UnitLowering::mention(StringRef linkName) {
  if (const DeclaratorDecl *decl = byLinkName.lookup(linkName))
    require(decl);
}

template <typename Kind> const Kind *UnitLowering::lookUp(StringRef linkName) const {
  return dyn_cast_or_null<Kind>(byLinkName.lookup(linkName));
}

/// An `asm` label can give two different declarations one link name.
template <typename Kind> const Kind *UnitLowering::resolve(const Kind *decl) const {
  const Kind *named = decl->hasLinkage() ? lookUp<Kind>(symbols.linkName(decl)) : nullptr;
  return named ? named : cast<Kind>(bestDeclaration(decl));
}

FunctionId UnitLowering::function(const FunctionDecl *decl) {
  decl = resolve(decl);
  const auto [entry, isNew] = functions.try_emplace(decl);
  if (isNew) {
    entry->second = declareFunction(decl, symbols.symbol(decl));
    pending.emplace_back([this, id = entry->second, decl] { defineFunction(id, decl); });
  }
  return entry->second;
}

FunctionId UnitLowering::declareFunction(const FunctionDecl *decl, ffi::Symbol symbol) {
  std::vector<ffi::Scalar> parameters;
  QualType result = decl->getReturnType();
  if (types.isMemory(result)) {
    parameters.push_back(types.pointer());
    result = ast.VoidTy;
  }
  for (const ParmVarDecl *parameter : decl->parameters())
    parameters.push_back(types.scalar(parameter->getType()));
  return ir.function(std::move(symbol), toSlice(parameters), types.scalar(result),
                     symbols.attributes(decl));
}

namespace {

/// The target of a `weakref`, which the file need not declare.
ffi::Symbol undeclared(StringRef name, SpanId span) {
  return {toRust(name), toRust(name), ffi::Linkage::Weak, "", span};
}

} // namespace

void UnitLowering::defineFunction(FunctionId id, const FunctionDecl *decl) {
  if (const auto *alias = findAttribute<AliasAttr>(decl)) {
    const StringRef name = alias->getAliasee();
    const auto *target = lookUp<FunctionDecl>(name);
    const SpanId span = spans.of(alias->getLocation());
    ir.define_function_alias(id, target ? function(target)
                                        : declareFunction(decl, undeclared(name, span)));
  } else if (decl->doesThisDeclarationHaveABody()) {
    FunctionLowering(*this, id, decl).run();
  }
}

ObjectId UnitLowering::global(const VarDecl *decl) {
  decl = resolve(decl);
  const auto [entry, isNew] = globals.try_emplace(decl);
  if (isNew) {
    entry->second = declareObject(decl->getType(), decl->getInit(), symbols.symbol(decl));
    pending.emplace_back([this, id = entry->second, decl] { defineGlobal(id, decl); });
  }
  return entry->second;
}

ObjectId UnitLowering::declareObject(QualType type, const Expr *initializer, ffi::Symbol symbol) {
  const bool isVolatile = types.hasVolatilePart(type);
  return ir.object(std::move(symbol), types.layout(type, initializer), isVolatile,
                   type.isConstant(ast) && !isVolatile);
}

void UnitLowering::defineGlobal(ObjectId id, const VarDecl *decl) {
  if (const auto *alias = findAttribute<AliasAttr>(decl)) {
    const StringRef name = alias->getAliasee();
    const auto *target = lookUp<VarDecl>(name);
    const SpanId span = spans.of(alias->getLocation());
    ir.define_object_alias(id, target ? global(target)
                                      : declareObject(decl->getType(), {}, undeclared(name, span)));
  } else if (rejections.initializers.contains(decl)) {
    if (const uint64_t bytes = types.bytes(decl->getType()))
      ir.init_unknown(0, bytes);
    ir.define_static(id);
  } else if (isDefinition(decl)) {
    defineStatic(*this, id, decl->getType(), decl->getInit());
  }
}

ObjectId UnitLowering::literal(const Expr *expr) {
  const auto [entry, isNew] = literals.try_emplace(expr);
  if (isNew) {
    const auto *compound = dyn_cast<CompoundLiteralExpr>(expr);
    const Expr *contents = compound ? compound->getInitializer() : expr;
    const QualType type = compound ? expr->getType() : expr->getType().withConst();
    entry->second = declareObject(type, contents, Symbols::anonymous(spans.of(expr)));
    pending.emplace_back(
        [this, id = entry->second, type, contents] { defineStatic(*this, id, type, contents); });
  }
  return entry->second;
}

} // namespace lockless
