"""SAF, the Structural Analysis Format: the workbook in which analysis and design programs exchange models.

A SAF section stands along its member's local z, and a Kingpost one along local y. So Kingpost's y is SAF's z, its z is
SAF's −y, and the strong axis that SAF calls Iy is Iz here.
"""
