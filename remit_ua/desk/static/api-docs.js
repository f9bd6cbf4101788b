// With no validatorUrl of null, Swagger UI would show the description to an outside service.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#api", validatorUrl: null, deepLinking: true });
