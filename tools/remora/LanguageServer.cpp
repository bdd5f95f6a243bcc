//===- LanguageServer.cpp - remora lsp ------------------------------------===//

#include "Commands.h"
#include "Crash.h"
#include "Document.h"
#include "remora/Frontend/Remora/Vocabulary.h"
#include "remora/Runtime/Call.h"
#include "remora/Version.inc"
#include "llvm/Support/LSP/Transport.h"

using namespace remora;
using namespace remora::tool;

namespace {

namespace json = llvm::json;
namespace lsp = llvm::lsp;

constexpr Option stdioOption = {
    "--stdio", "", "use standard input and output, which is the only way"};

class LanguageServer {
public:
  explicit LanguageServer(lsp::MessageHandler &handler)
      : publish(handler.outgoingNotification<lsp::PublishDiagnosticsParams>(
            "textDocument/publishDiagnostics")) {
    handler.method("initialize", this, &LanguageServer::initialize);
    handler.method("shutdown", this, &LanguageServer::shutDown);
    handler.notification("textDocument/didOpen", this, &LanguageServer::open);
    handler.notification("textDocument/didChange", this,
                         &LanguageServer::change);
    handler.notification("textDocument/didSave", this,
                         &LanguageServer::checkAll);
    handler.notification("textDocument/didClose", this, &LanguageServer::close);
    handler.method("textDocument/hover", this, &LanguageServer::hover);
    handler.method("textDocument/definition", this,
                   &LanguageServer::findDefinition);
    handler.method("textDocument/completion", this, &LanguageServer::complete);
  }

  bool wasShutDown = false;

private:
  struct OpenFile {
    std::string text;
    int64_t version = 0;
    std::unique_ptr<Document> document = nullptr;
    /// From the last version that had any, since one being typed often has
    /// none.
    std::vector<std::string> names = {};
  };

  void initialize(const lsp::NoParams &, lsp::Callback<json::Value> reply) {
    json::Object sync{{"openClose", true},
                      {"change", int(lsp::TextDocumentSyncKind::Full)},
                      {"save", true}};
    json::Object capabilities{{"textDocumentSync", std::move(sync)},
                              {"hoverProvider", true},
                              {"definitionProvider", true},
                              {"completionProvider", json::Object()}};
    reply(
        json::Object{{"serverInfo", json::Object{{"name", "remora"},
                                                 {"version", REMORA_VERSION}}},
                     {"capabilities", std::move(capabilities)}});
  }

  void shutDown(const lsp::NoParams &, lsp::Callback<std::nullptr_t> reply) {
    wasShutDown = true;
    reply(nullptr);
  }

  void check(const lsp::URIForFile &uri, OpenFile &file) {
    setReproducerSource(file.text);
    file.document = std::make_unique<Document>(uri, file.text);
    if (std::vector<std::string> names = file.document->getNames();
        !names.empty())
      file.names = std::move(names);
    lsp::PublishDiagnosticsParams message(uri, file.version);
    message.diagnostics = file.document->getDiagnostics();
    publish(message);
  }

  void open(const lsp::DidOpenTextDocumentParams &params) {
    const lsp::TextDocumentItem &item = params.textDocument;
    check(item.uri, files[item.uri] = {item.text, item.version});
  }

  void change(const lsp::DidChangeTextDocumentParams &params) {
    auto found = files.find(params.textDocument.uri);
    if (found == files.end() ||
        failed(lsp::TextDocumentContentChangeEvent::applyTo(
            params.contentChanges, found->second.text)))
      return;
    found->second.version = params.textDocument.version;
    check(found->first, found->second);
  }

  /// Imports are read from disk, so any file may depend on the one just saved.
  void checkAll(const lsp::NoParams &) {
    for (auto &[uri, file] : files)
      check(uri, file);
  }

  void close(const lsp::DidCloseTextDocumentParams &params) {
    if (auto closed = files.extract(params.textDocument.uri))
      publish({closed.key(), closed.mapped().version});
  }

  OpenFile *find(const lsp::TextDocumentPositionParams &params) {
    auto found = files.find(params.textDocument.uri);
    return found == files.end() ? nullptr : &found->second;
  }

  void hover(const lsp::TextDocumentPositionParams &params,
             lsp::Callback<std::optional<lsp::Hover>> reply) {
    OpenFile *file = find(params);
    reply(file ? file->document->hover(params.position) : std::nullopt);
  }

  void findDefinition(const lsp::TextDocumentPositionParams &params,
                      lsp::Callback<std::optional<lsp::Location>> reply) {
    OpenFile *file = find(params);
    reply(file ? file->document->findDefinition(params.position)
               : std::nullopt);
  }

  void complete(const lsp::TextDocumentPositionParams &params,
                lsp::Callback<lsp::CompletionList> reply) {
    std::vector<std::string> predefined = getPredefinedNames();
    std::set<std::string> names(predefined.begin(), predefined.end());
    if (OpenFile *file = find(params)) {
      names.insert(file->names.begin(), file->names.end());
      for (std::string &name : file->document->getLocalNames(params.position))
        names.insert(std::move(name));
    }
    lsp::CompletionList list;
    for (const std::string &name : names)
      list.items.emplace_back(name, lsp::CompletionItemKind::Function);
    reply(std::move(list));
  }

  lsp::OutgoingNotification<lsp::PublishDiagnosticsParams> publish;
  std::map<lsp::URIForFile, OpenFile> files;
};

int serve(const CommandLine &line) {
  if (!line.operands.empty())
    return reportWrongUse("unexpected argument " + line.operands[0]);
  bool endedWell = false;
  runtime::runOnLargeStack([&] {
    lsp::JSONTransport transport(stdin, llvm::outs());
    lsp::MessageHandler handler(transport);
    LanguageServer server(handler);
    llvm::consumeError(transport.run(handler));
    endedWell = server.wasShutDown;
  });
  // An editor that has gone away is no reason to report a bug.
  llvm::outs().clear_error();
  return endedWell ? runtime::ExitSuccess : runtime::ExitProgramError;
}

} // namespace

const Command tool::lspCommand = {
    "lsp",
    "",
    "serve an editor, as a language server for .remora files",
    "remora lsp --stdio",
    {stdioOption},
    serve};
