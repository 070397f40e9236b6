"""Files and the command line. Internal: the public interface is the `tradecredit` command."""
