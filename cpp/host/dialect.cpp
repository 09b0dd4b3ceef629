#include "host/dialect.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclCXX.h"
#include "clang/AST/TypeLoc.h"

namespace lockless {

using namespace clang;

namespace {

/// Whether the type is a signed integer with no `signed` written, here or in its typedefs.
bool isPlainInteger(QualType type, const TypeSourceInfo *written) {
  while (const auto *alias = type->getAs<TypedefType>()) {
    type = alias->getDecl()->getUnderlyingType();
    written = alias->getDecl()->getTypeSourceInfo();
  }
  if (!written || !type->isBuiltinType() || !type->isSignedIntegerType())
    return false;
  const auto builtin = written->getTypeLoc().getUnqualifiedLoc().getAsAdjusted<BuiltinTypeLoc>();
  return builtin && builtin.getWrittenSignSpec() != TypeSpecifierSign::Signed;
}

} // namespace

void DialectConsumer::HandleTagDeclDefinition(TagDecl *tag) {
  const auto *record = dyn_cast<RecordDecl>(tag);
  if (!dialect.unsigned_bit_fields || !record)
    return;
  const ASTContext &ast = record->getASTContext();
  for (FieldDecl *field : record->fields()) {
    const QualType type = field->getType();
    if (field->isBitField() && isPlainInteger(type, field->getTypeSourceInfo()))
      field->setType(
          ast.getQualifiedType(ast.getCorrespondingUnsignedType(type), type.getQualifiers()));
  }
}

bool DialectConsumer::shouldSkipFunctionBody(Decl *function) {
  // The bodies inside a class are parsed before the class is handed over.
  if (auto *method = dyn_cast<CXXMethodDecl>(function))
    HandleTagDeclDefinition(method->getParent());
  if (auto *attribute = function->getAttr<NakedAttr>()) {
    naked.emplace_back(function, attribute);
    function->dropAttr<NakedAttr>();
  }
  return false;
}

void DialectConsumer::HandleTranslationUnit(ASTContext & /*ast*/) {
  for (const auto &[function, attribute] : naked)
    function->addAttr(attribute);
}

} // namespace lockless
