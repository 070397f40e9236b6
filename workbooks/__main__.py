from workbooks.cli import main

raise SystemExit(main())
