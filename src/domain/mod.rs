//! Abstract domains. They know no IR.
