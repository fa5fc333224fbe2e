# The hooks use the tools in .venv, so that their versions are those of `python launch.py test`.
repos:
  - repo: local
    hooks:
      - id: checks
        name: style, types and imports
        entry: python launch.py test -s lint types imports
        language: python
        types_or: [python, toml]
        pass_filenames: false
