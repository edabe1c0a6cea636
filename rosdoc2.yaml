type: 'rosdoc2 config'
version: 1

---

# The manual in docs/ is the whole site. Its references are Markdown, so nothing is imported.
settings:
  never_run_doxygen: true
  never_run_sphinx_apidoc: true
builders:
  - sphinx:
      sphinx_sourcedir: docs
