// The button at the end of each row of the Plant page's tables.
(window.dashAgGridComponentFunctions ??= {}).RemoveRow = (props) =>
    React.createElement(
        "button",
        {className: "remove-row", title: "Remove this row", "aria-label": "Remove this row", onClick: () => props.setData()},
        "×",
    );
